#pragma once

#include "actors/client/call.hpp"
#include "actors/protocol/update_rule.hpp"
#include "app/service/redis/backend.hpp"

#include <deque>
#include <utility>

namespace onetrip::test {

/// A map in place of a node. It answers a call only when told to, and fails those it is told to.
class scripted_backend : public redis::backend {
public:
  std::map<std::string, std::string> registers;
  /// No time passes for them.
  std::map<std::string, std::chrono::milliseconds> lifetimes;
  std::map<std::string, std::chrono::milliseconds> dates;
  timeout_duration time_for_a_command = std::chrono::hours{1};
  /// Such as "read a b", "write a", "look a" or "update a".
  std::vector<std::string> calls;
  std::map<std::string, errc> failures;
  std::size_t values_in_an_answer = 1000;
  std::deque<std::function<void()>> open_calls;
  std::size_t most_open_calls = 0;
  node_metrics metrics;
  /// The open calls of watchers, by prefix. A test answers them itself.
  std::map<std::string, std::function<void(changes_result)>> watchers;

  std::function<void(read_result)> key_watcher;

  /// As a node does with a deleted name.
  void forget(const std::string& name) { versions_.erase(name); }

  void answer_next() {
    const auto answer = std::move(open_calls.front());
    open_calls.pop_front();
    answer();
  }

  /// No value erases.
  void store(const std::string& name, const std::optional<std::string>& value,
             std::optional<std::chrono::milliseconds> lifetime = std::nullopt,
             std::chrono::milliseconds date = {}) {
    registers.erase(name);
    lifetimes.erase(name);
    if (value)
      registers[name] = *value;
    if (lifetime)
      lifetimes[name] = *lifetime;
    dates[name] = date;
    ++versions_[name].sequence;
  }

  std::vector<cluster_config::member> members() const override { return file; }

  void set_file(const std::vector<cluster_config::member>& nodes) override { file = nodes; }

  std::vector<cluster_config::member> file{
    {"a", "host-a:1", "127.0.0.1:11"}, {"b", "host-b:2", "0.0.0.0:12"}, {"c", "host-c:3"}};

  timeout_duration timeout() const override { return time_for_a_command; }

  std::string fault_in_key(std::string_view name) const override {
    return name.empty() ? "it is empty" : "";
  }

  void read_in_order(std::vector<std::string> names,
                     std::function<void(read_in_order_result)> then) override {
    std::string call = "read";
    for (const auto& name : names)
      call += ' ' + name;
    names.resize(std::min(names.size(), values_in_an_answer));
    open(call, std::move(then), [this, names] {
      std::vector<std::optional<std::string>> values(names.size());
      for (std::size_t index = 0; index < names.size(); ++index)
        if (registers.contains(names[index]))
          values[index] = registers.at(names[index]);
      return values;
    });
  }

  void write(std::string name, std::optional<std::string> value,
             std::optional<update::live_for> lifetime,
             std::function<void(write_result)> then) override {
    open((value ? "write " : "erase ") + name, std::move(then), [this, name, value, lifetime] {
      lifetime ? store(name, value, lifetime->term, lifetime->date) : store(name, value);
      return write_result{};
    });
  }

  void look(std::string name, std::function<void(reading_result)> then) override {
    open("look " + name, std::move(then), [this, name] { return reading_of(held_in(name), {}); });
  }

  void apply(std::string name, update wanted, timeout_duration /*time_left*/,
             std::function<void(update_result)> then) override {
    open("update " + name, std::move(then), [this, name, wanted]() -> update_result {
      const auto step = step_of(wanted, held_in(name));
      if (const auto* failed = std::get_if<failure>(&step.reply))
        return make_error(failed->code);
      if (step.next) {
        const auto next = reading_of(*step.next, {});
        store(name, next.value, next.lifetime, next.date);
      }
      const auto& done = std::get<update_done>(step.reply);
      return update_outcome{done.is_applied, reading_of(done.found, {}), done.number};
    });
  }

  void erase(std::vector<std::string> names,
             std::function<void(redis::erase_results)> then) override {
    names.resize(std::min(names.size(), values_in_an_answer));
    for (const auto& name : names)
      calls.push_back("update " + name);
    post([this, names, then = std::move(then)] {
      redis::erase_results results;
      for (const auto& name : names)
        if (const auto failed = failures.find("update " + name); failed != failures.end())
          results.push_back({false, make_error(failed->second)});
        else if (results.emplace_back(redis::erase_result{registers.contains(name)}).held_value)
          store(name, std::nullopt);
      then(results);
    });
  }

  void list(list_options options, std::function<void(list_result)> then) override {
    open("list " + options.prefix, std::move(then), [this, options] {
      name_page page;
      for (const auto& [name, value] : registers)
        if (name > options.after && name.starts_with(options.prefix) && !page.next) {
          page.names.push_back(name);
          if (page.names.size() == options.limit)
            page.next = name;
        }
      return page;
    });
  }

  redis::next_changes watch(std::string prefix) override {
    return [this, prefix](auto then) { watchers[prefix] = std::move(then); };
  }

  redis::next_value watch_key(std::string /*name*/) override {
    return [this](auto then) { key_watcher = std::move(then); };
  }

  void measure(std::function<void(node_metrics)> then) override {
    post([this, then = std::move(then)] { then(metrics); });
  }

  void evaluate(std::weak_ptr<const redis::batch> work,
                std::function<void(redis::batch_result)> then) override {
    post([work, then = std::move(then)] {
      if (const auto wanted = work.lock())
        then(redis::evaluate(*wanted));
    });
  }

  void post(std::function<void()> then) override {
    open_calls.push_back(std::move(then));
    most_open_calls = std::max(most_open_calls, open_calls.size());
  }

private:
  value_found held_in(const std::string& name) {
    value_found held{versions_[name], registers.contains(name) ? value{registers[name]} : value{}};
    if (lifetimes.contains(name)) {
      const auto left = static_cast<std::uint64_t>(lifetimes[name].count());
      held.lifetime = lifetime{left, 0, left, dates[name]};
    }
    return held;
  }

  template <class Result, class Work>
  void open(const std::string& call, std::function<void(Result)> then, Work work) {
    calls.push_back(call);
    post([this, call, then = std::move(then), work] {
      then(failures.contains(call) ? Result{make_error(failures.at(call))} : Result{work()});
    });
  }

  std::map<std::string, version> versions_;
};

} // namespace onetrip::test
