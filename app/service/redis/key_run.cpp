#include "app/service/redis/key_run.hpp"

#include "actors/process/error.hpp"

namespace onetrip::redis {
namespace {

class update_run : public task {
public:
  update_run(service& port, std::string key, single_update step)
    : task(port), key_(std::move(key)), step_(std::move(step)) {}

private:
  void start() override {
    if (step_.is_write_before_upgrade)
      fallback_ = std::get<update::set_value>(step_.wanted.change).bytes;
    auto on_outcome = [this, adds = step_.adds()](const update_result& done) {
      if (done)
        step_.answer(*done, reply);
      else if (done.error() == errc::not_a_number || done.error() == errc::overflow)
        reply.error(error_in_value(errc_of(done.error()).value(), adds));
      else if (done.error() == errc::needs_upgrade && fallback_)
        return write_instead();
      else
        return fail(done.error());
      finish();
    };
    shared.node.apply(key_, std::move(step_.wanted), shared.node.timeout(),
                      while_wanted(on_outcome));
  }

  void write_instead() {
    shared.node.write(key_, std::move(fallback_), std::nullopt,
                      while_wanted([this](const write_result& done) {
                        if (!done)
                          return fail(done.error());
                        reply.status("OK");
                        finish();
                      }));
  }

  std::string key_;
  single_update step_;
  std::optional<std::string> fallback_;
};

class rule_run : public key_run {
public:
  rule_run(service& port, std::string key, key_rule rule)
    : key_run(port), name_(std::move(key)), rule_(std::move(rule)) {}

private:
  void start() override { look(std::move(name_)); }

  void decide(const reading& found) override { conclude(rule_(found, reply)); }

  std::string name_;
  key_rule rule_;
};

} // namespace

std::shared_ptr<task> task_for(service& shared, std::string key, single_update step) {
  return std::make_shared<update_run>(shared, std::move(key), std::move(step));
}

std::shared_ptr<task> task_for(service& shared, std::string key, key_rule rule) {
  return std::make_shared<rule_run>(shared, std::move(key), std::move(rule));
}

void key_run::look(std::string key) {
  key_ = std::move(key);
  shared.node.look(key_, while_wanted([this](const reading_result& found) {
                     found ? take(*found) : fail(found.error());
                   }));
}

void key_run::take(const reading& found) {
  seen_ = found.revision;
  reply.bytes.clear();
  decide(found);
}

void key_run::conclude(std::optional<update> wanted) {
  if (!wanted)
    return finish();
  wanted_ = std::move(*wanted);
  wanted_.condition = update::if_unchanged{seen_};
  if (!place_)
    place_.emplace(shared.turns, key_,
                   while_wanted([this] { time_.is_spent() ? give_up() : attempt(); }));
  if (place_->is_first())
    attempt();
}

void key_run::attempt() {
  const auto on_outcome = [this](const update_result& done) {
    if (!done)
      fail(done.error());
    else if (done->is_applied)
      finish();
    else
      time_.is_spent() ? give_up() : take(done->found);
  };
  // An attempt that has begun gets time enough to end with a definite answer.
  shared.node.apply(key_, std::move(wanted_), std::max(time_.left(), time_.least_call()),
                    while_wanted(on_outcome));
}

void key_run::give_up() {
  fail(make_error(errc::busy, "others kept changing the key until the timeout"));
}

} // namespace onetrip::redis
