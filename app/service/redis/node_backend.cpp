#include "app/service/redis/node_backend.hpp"

#include "actors/caf_versions/message_types.hpp"
#include "actors/membership/names.hpp"
#include "actors/net/hosted_actor.hpp"
#include "app/service/redis/batch/evaluators.hpp"

#include <caf/send.hpp>

namespace onetrip::redis {
namespace {

/// The library's calls that do not block must come from a running actor.
struct errand_runner : net::hosted_actor {
  errand_runner(caf::actor_config& config, port::server* port)
    : hosted_actor(config, [port](auto job) { port->post(std::move(job)); }) {}

  caf::behavior make_behavior() override {
    return {[this](errand& next) { next.run(this); }};
  }
};

class node_backend : public backend {
public:
  node_backend(caf::actor_system& system, const node& local, const cluster_config& config,
               port::server& port, timeout_duration timeout)
    : node_(local), port_(port), timeout_(timeout), file_(config.nodes),
      // Hidden, since it stops with the port's thread, and the system must not wait for its end.
      runner_(system.spawn<errand_runner, caf::hidden>(&port)) {}

  /// Only the file knows of Redis ports.
  std::vector<cluster_config::member> members() const override {
    auto nodes = node_.members()->nodes;
    for (auto& each : nodes)
      if (const auto found = std::ranges::find(file_, each.name, &cluster_config::member::name);
          found != file_.end())
        each.redis = found->redis;
    return nodes;
  }

  void set_file(const std::vector<cluster_config::member>& nodes) override { file_ = nodes; }

  std::string fault_in_key(std::string_view name) const override {
    const auto members = owner_of(name) ? node_.members() : nullptr;
    return fault_in_register_name(name, members ? owners_among(members->nodes, members->former)
                                                : owner_names{});
  }

  timeout_duration timeout() const override { return timeout_; }

  void read_in_order(std::vector<std::string> names,
                     std::function<void(read_in_order_result)> then) override {
    names.resize(share_of(names.size()));
    auto done = on_port(holding(names.size(), std::move(then)));
    dispatch([this, names = std::move(names), done = std::move(done)](auto* self) mutable {
      node_.read_in_order(self, std::move(names), std::move(done), timeout_);
    });
  }

  void write(std::string name, std::optional<std::string> value,
             std::optional<update::live_for> lifetime,
             std::function<void(write_result)> then) override {
    dispatch([this, target = node_.at(std::move(name)), value = std::move(value), lifetime,
              done = on_port(std::move(then))](auto* self) mutable {
      if (!value)
        target.erase(self, std::move(done), timeout_);
      else if (lifetime)
        target.write_for(self, std::move(*value), *lifetime, std::move(done), timeout_);
      else
        target.write(self, std::move(*value), std::move(done), timeout_);
    });
  }

  void look(std::string name, std::function<void(reading_result)> then) override {
    dispatch([this, target = node_.at(std::move(name)), done = on_port(std::move(then))](
               auto* self) mutable { target.look(self, std::move(done), timeout_); });
  }

  void apply(std::string name, update wanted, timeout_duration time_left,
             std::function<void(update_result)> then) override {
    dispatch([target = node_.at(std::move(name)), wanted = std::move(wanted), time_left,
              done = on_port(std::move(then))](auto* self) mutable {
      target.apply(self, std::move(wanted), std::move(done), time_left);
    });
  }

  void erase(std::vector<std::string> names, std::function<void(erase_results)> then) override {
    struct tally {
      erase_results results;
      std::size_t missing;
      std::function<void(erase_results)> done;
    };
    names.resize(share_of(names.size()));
    const auto shared = std::make_shared<tally>(tally{
      erase_results(names.size()), names.size(), on_port(holding(names.size(), std::move(then)))});
    dispatch([this, names = std::move(names), shared](auto* self) {
      for (std::size_t index = 0; index < names.size(); ++index) {
        const auto note = [shared, index](const update_result& done) {
          shared->results[index] =
            done ? erase_result{done->is_applied} : erase_result{false, done.error()};
          if (--shared->missing == 0)
            shared->done(std::move(shared->results));
        };
        node_.at(names[index])
          .apply(self, {update::if_present{}, update::set_value{}}, note, timeout_);
      }
    });
  }

  void list(list_options options, std::function<void(list_result)> then) override {
    options.limit = share_of(options.limit);
    auto done = on_port(holding(options.limit, std::move(then)));
    dispatch([this, options = std::move(options), done = std::move(done)](auto* self) {
      node_.list(self, options, done, timeout_);
    });
  }

  next_changes watch(std::string prefix) override {
    return next_of<changes_result>(node_.watch(std::move(prefix)));
  }

  next_value watch_key(std::string name) override {
    return next_of<read_result>(node_.at(std::move(name)).watch());
  }

  void measure(std::function<void(node_metrics)> then) override {
    // This blocks the port until the node has a moment, which its other commands need too.
    dispatch([this, done = on_port(std::move(then))](auto*) { done(node_.metrics()); });
  }

  void evaluate(std::weak_ptr<const batch> work, std::function<void(batch_result)> then) override {
    evaluators_.submit(std::move(work), on_port(std::move(then)));
  }

  void post(std::function<void()> then) override { port_.post(std::move(then)); }

private:
  /// A hundred deep pipelines would make the node refuse everybody as busy. So the more names are
  /// under way, the fewer a call gets, and its connection asks again for the rest.
  std::size_t share_of(std::size_t wanted) const {
    constexpr std::size_t budget = max_pending_operations / 2;
    constexpr std::size_t shares = 16;
    const auto room = budget - std::min(names_under_way_, budget);
    return std::min(wanted, std::max<std::size_t>(room / shares, 1));
  }

  template <class Result>
  std::function<void(Result)> holding(std::size_t names, std::function<void(Result)> then) {
    names_under_way_ += names;
    return [this, names, then = std::move(then)](Result result) {
      names_under_way_ -= names;
      then(std::move(result));
    };
  }

  template <class Result, class Watcher>
  std::function<void(std::function<void(Result)>)> next_of(Watcher changes) {
    return [this, changes](std::function<void(Result)> then) {
      dispatch([this, same = changes, done = on_port(std::move(then))](auto* self) mutable {
        same.next(self, std::move(done), timeout_);
      });
    };
  }

  void dispatch(std::function<void(caf::scheduled_actor*)> run) {
    caf::anon_send(runner_, errand{std::move(run)});
  }

  template <class Result>
  std::function<void(Result)> on_port(std::function<void(Result)> then) {
    return [this, then = std::move(then)](Result result) {
      port_.post([then, result = std::move(result)]() mutable { then(std::move(result)); });
    };
  }

  const node& node_;
  port::server& port_;
  timeout_duration timeout_;
  std::vector<cluster_config::member> file_;
  /// For the port's thread only.
  std::size_t names_under_way_ = 0;
  caf::actor runner_;
  evaluators evaluators_{timeout_};
};

} // namespace

std::unique_ptr<backend> make_node_backend(caf::actor_system& system, const node& local,
                                           const cluster_config& config, port::server& port,
                                           timeout_duration timeout) {
  return std::make_unique<node_backend>(system, local, config, port, timeout);
}

} // namespace onetrip::redis
