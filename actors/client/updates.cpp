// The calls of updates and lifetimes.

#include "actors/client/call.hpp"
#include "onetrip/register_set.hpp"

namespace onetrip {
namespace {

using optional_bytes = std::optional<std::string>;

auto write_for_call(const caf::strong_actor_ptr& server, write_name write,
                    timeout_duration timeout) {
  return call_cluster<write_done>(server, std::move(write), timeout,
                                  [](write_done, era_id) { return write_result{}; });
}

auto look_call(const caf::strong_actor_ptr& server, const std::string& name,
               timeout_duration timeout) {
  return call_cluster<value_found>(
    server, read_name{name}, timeout,
    [](const value_found& found, era_id era) { return reading_result{reading_of(found, era)}; });
}

auto look_in_order_call(const caf::strong_actor_ptr& server, std::vector<std::string> names,
                        timeout_duration timeout) {
  const auto convert = [](const readings_found& found, era_id era) -> look_in_order_result {
    std::vector<reading> readings;
    readings.reserve(found.readings.size());
    for (const auto& each : found.readings)
      readings.push_back(reading_of(each, era));
    return readings;
  };
  return call_cluster<readings_found>(server, read_names{std::move(names), true}, timeout, convert);
}

auto update_call(const caf::strong_actor_ptr& server, update_name request,
                 timeout_duration timeout) {
  return call_cluster<
    update_done>(server, std::move(request), timeout, [](const update_done& done, era_id era) {
    return update_result{update_outcome{done.is_applied, reading_of(done.found, era), done.number}};
  });
}

update swap_of(optional_bytes expected, optional_bytes desired) {
  return {update::if_value{std::move(expected)}, update::set_value{std::move(desired)},
          update::no_lifetime{}};
}

update exchange_for(optional_bytes desired) {
  return {update::always{}, update::set_value{std::move(desired)}, update::no_lifetime{}};
}

update renewal_for(std::chrono::milliseconds lifetime) {
  return {update::if_present{}, update::keep_value{}, update::live_for{lifetime}};
}

update persistence() {
  return {update::if_present{}, update::keep_value{}, update::no_lifetime{}};
}

read_result value_before(update_result done) {
  return done ? read_result{std::move(done->found.value)} : done.error();
}

add_result sum_in(const update_result& done) {
  return done ? add_result{done->number} : done.error();
}

/// The attempts of one `modify`.
struct modification {
  named_client target;
  modifier change;
  time_budget time;
  optional_bytes attempted = std::nullopt;

  update attempt_on(const reading& found) {
    attempted = change(found.value);
    return {update::if_unchanged{found.revision}, update::set_value{attempted}};
  }

  /// An attempt that has begun gets time enough to end with a definite answer.
  timeout_duration time_left() const { return std::max(time.left(), time.least_call()); }

  /// Empty to try again.
  std::optional<read_result> result_of(const update_result& done) {
    if (!done)
      return done.error();
    if (done->is_applied)
      return read_result{std::move(attempted)};
    if (time.is_spent())
      return make_error(errc::busy, "others kept changing the name until the timeout");
    return std::nullopt;
  }
};

// NOLINTNEXTLINE(misc-no-recursion): each call only sends a request, whose answer comes later
void modify_from(caf::scheduled_actor* self, const std::shared_ptr<modification>& job,
                 const reading& found, const std::function<void(read_result)>& then) {
  auto attempt = job->attempt_on(found);
  job->target.apply(
    self, std::move(attempt),
    [self, job, then](const update_result& done) {
      if (auto result = job->result_of(done))
        then(std::move(*result));
      else
        modify_from(self, job, done->found, then);
    },
    job->time_left());
}

} // namespace

look_in_order_result register_set::look_in_order(std::vector<std::string> names,
                                                 timeout_duration timeout) const {
  return look_in_order_call(server_, std::move(names), timeout).wait();
}

void register_set::look_in_order(caf::scheduled_actor* self, std::vector<std::string> names,
                                 std::function<void(look_in_order_result)> then,
                                 timeout_duration timeout) const {
  look_in_order_call(server_, std::move(names), timeout).then(self, std::move(then));
}

write_result named_client::write_for(std::string bytes, std::chrono::milliseconds lifetime,
                                     timeout_duration timeout) const {
  return write_for(std::move(bytes), update::live_for{lifetime}, timeout);
}

void named_client::write_for(caf::scheduled_actor* self, std::string bytes,
                             std::chrono::milliseconds lifetime,
                             std::function<void(write_result)> then,
                             timeout_duration timeout) const {
  write_for(self, std::move(bytes), update::live_for{lifetime}, std::move(then), timeout);
}

write_result named_client::write_for(std::string bytes, update::live_for lifetime,
                                     timeout_duration timeout) const {
  return write_for_call(process_, {name_.value(), value{std::move(bytes)}, lifetime}, timeout)
    .wait();
}

void named_client::write_for(caf::scheduled_actor* self, std::string bytes,
                             update::live_for lifetime, std::function<void(write_result)> then,
                             timeout_duration timeout) const {
  write_for_call(process_, {name_.value(), value{std::move(bytes)}, lifetime}, timeout)
    .then(self, std::move(then));
}

reading_result named_client::look(timeout_duration timeout) const {
  return look_call(process_, name_.value(), timeout).wait();
}

void named_client::look(caf::scheduled_actor* self, std::function<void(reading_result)> then,
                        timeout_duration timeout) const {
  look_call(process_, name_.value(), timeout).then(self, std::move(then));
}

update_result named_client::apply(update wanted, timeout_duration timeout) const {
  return update_call(process_, {name_.value(), std::move(wanted)}, timeout).wait();
}

void named_client::apply(caf::scheduled_actor* self, update wanted,
                         std::function<void(update_result)> then, timeout_duration timeout) const {
  update_call(process_, {name_.value(), std::move(wanted)}, timeout).then(self, std::move(then));
}

update_result named_client::compare_and_set(optional_bytes expected, optional_bytes desired,
                                            timeout_duration timeout) const {
  return apply(swap_of(std::move(expected), std::move(desired)), timeout);
}

void named_client::compare_and_set(caf::scheduled_actor* self, optional_bytes expected,
                                   optional_bytes desired, std::function<void(update_result)> then,
                                   timeout_duration timeout) const {
  apply(self, swap_of(std::move(expected), std::move(desired)), std::move(then), timeout);
}

read_result named_client::exchange(optional_bytes desired, timeout_duration timeout) const {
  return value_before(apply(exchange_for(std::move(desired)), timeout));
}

void named_client::exchange(caf::scheduled_actor* self, optional_bytes desired,
                            std::function<void(read_result)> then, timeout_duration timeout) const {
  apply(
    self, exchange_for(std::move(desired)),
    [then = std::move(then)](update_result done) { then(value_before(std::move(done))); }, timeout);
}

add_result named_client::add(std::int64_t amount, timeout_duration timeout) const {
  return sum_in(apply({update::always{}, update::add{amount}}, timeout));
}

void named_client::add(caf::scheduled_actor* self, std::int64_t amount,
                       std::function<void(add_result)> then, timeout_duration timeout) const {
  apply(
    self, {update::always{}, update::add{amount}},
    [then = std::move(then)](const update_result& done) { then(sum_in(done)); }, timeout);
}

read_result named_client::modify(const modifier& change, timeout_duration timeout) const {
  modification job{*this, change, time_budget{timeout}};
  auto found = look(timeout);
  if (!found)
    return found.error();
  for (;;) {
    auto attempt = job.attempt_on(*found);
    auto done = apply(std::move(attempt), job.time_left());
    if (auto result = job.result_of(done))
      return std::move(*result);
    *found = std::move(done->found);
  }
}

void named_client::modify(caf::scheduled_actor* self, modifier change,
                          std::function<void(read_result)> then, timeout_duration timeout) const {
  auto job =
    std::make_shared<modification>(modification{*this, std::move(change), time_budget{timeout}});
  look(
    self,
    [self, job = std::move(job), then = std::move(then)](const reading_result& found) {
      found ? modify_from(self, job, *found, then) : then(found.error());
    },
    timeout);
}

update_result named_client::renew(std::chrono::milliseconds lifetime,
                                  timeout_duration timeout) const {
  return apply(renewal_for(lifetime), timeout);
}

void named_client::renew(caf::scheduled_actor* self, std::chrono::milliseconds lifetime,
                         std::function<void(update_result)> then, timeout_duration timeout) const {
  apply(self, renewal_for(lifetime), std::move(then), timeout);
}

update_result named_client::persist(timeout_duration timeout) const {
  return apply(persistence(), timeout);
}

void named_client::persist(caf::scheduled_actor* self, std::function<void(update_result)> then,
                           timeout_duration timeout) const {
  apply(self, persistence(), std::move(then), timeout);
}

} // namespace onetrip
