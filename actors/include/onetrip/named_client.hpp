#pragma once

#include "onetrip/client.hpp"
#include "onetrip/update.hpp"

#include <memory>

namespace onetrip {

/// Follows one register. It may skip values, never goes back, and always reaches the latest. It
/// holds nothing at any node between calls. Make one call at a time.
class watcher {
public:
  /// The current value at first, and then the next newer one. Fails with `errc::no_change` if there
  /// was none in time; after any error, call it again to go on. Blocks.
  [[nodiscard]] read_result next(timeout_duration timeout = default_timeout);

  /// The same as a request from the running actor `self`.
  void next(caf::scheduled_actor* self, std::function<void(read_result)> then,
            timeout_duration timeout = default_timeout);

private:
  friend class named_client;
  struct state;

  explicit watcher(std::shared_ptr<state> initial) : state_(std::move(initial)) {}

  std::shared_ptr<state> state_;
};

using reading_result = caf::expected<reading>;
using update_result = caf::expected<update_outcome>;
using add_result = caf::expected<std::int64_t>;

/// Makes the next value of the one that it is given; empty is "absent" in both.
using modifier = std::function<std::optional<std::string>(const std::optional<std::string>&)>;

/// A client of one register of a cluster. Each call blocks, or with `self` is a request from that
/// running actor.
///
/// An update takes effect once or not at all, and is atomic with the name's reads and writes. Any
/// node can carry it out, also for an owned name.
class named_client : public client {
public:
  /// Writes "absent".
  [[nodiscard]] write_result erase(timeout_duration timeout = default_timeout) const;

  void erase(caf::scheduled_actor* self, std::function<void(write_result)> then,
             timeout_duration timeout = default_timeout) const;

  watcher watch() const;

  /// A plain write whose value is deleted after `lifetime`, unless it has been replaced by then.
  [[nodiscard]] write_result write_for(std::string bytes, std::chrono::milliseconds lifetime,
                                       timeout_duration timeout = default_timeout) const;

  void write_for(caf::scheduled_actor* self, std::string bytes, std::chrono::milliseconds lifetime,
                 std::function<void(write_result)> then,
                 timeout_duration timeout = default_timeout) const;

  /// The same, for a lifetime that may have a date.
  [[nodiscard]] write_result write_for(std::string bytes, update::live_for lifetime,
                                       timeout_duration timeout = default_timeout) const;

  void write_for(caf::scheduled_actor* self, std::string bytes, update::live_for lifetime,
                 std::function<void(write_result)> then,
                 timeout_duration timeout = default_timeout) const;

  /// A read that also gives what is left of the lifetime, and the revision.
  [[nodiscard]] reading_result look(timeout_duration timeout = default_timeout) const;

  void look(caf::scheduled_actor* self, std::function<void(reading_result)> then,
            timeout_duration timeout = default_timeout) const;

  /// Any update. The calls below are the usual ones.
  [[nodiscard]] update_result apply(update wanted,
                                    timeout_duration timeout = default_timeout) const;

  void apply(caf::scheduled_actor* self, update wanted, std::function<void(update_result)> then,
             timeout_duration timeout = default_timeout) const;

  /// Empty is "absent" in both. As after a write, the new value has no lifetime.
  [[nodiscard]] update_result compare_and_set(std::optional<std::string> expected,
                                              std::optional<std::string> desired,
                                              timeout_duration timeout = default_timeout) const;

  void compare_and_set(caf::scheduled_actor* self, std::optional<std::string> expected,
                       std::optional<std::string> desired, std::function<void(update_result)> then,
                       timeout_duration timeout = default_timeout) const;

  /// A write that gives the value that it replaces.
  [[nodiscard]] read_result exchange(std::optional<std::string> desired,
                                     timeout_duration timeout = default_timeout) const;

  void exchange(caf::scheduled_actor* self, std::optional<std::string> desired,
                std::function<void(read_result)> then,
                timeout_duration timeout = default_timeout) const;

  /// Gives the sum, and keeps the lifetime. See `update::add`.
  [[nodiscard]] add_result add(std::int64_t amount,
                               timeout_duration timeout = default_timeout) const;

  void add(caf::scheduled_actor* self, std::int64_t amount, std::function<void(add_result)> then,
           timeout_duration timeout = default_timeout) const;

  /// Replaces the value by what `change` makes of it, keeps the lifetime, and gives the new value.
  /// `change` runs again whenever someone else was faster; at the timeout that is `errc::busy`.
  [[nodiscard]] read_result modify(const modifier& change,
                                   timeout_duration timeout = default_timeout) const;

  void modify(caf::scheduled_actor* self, modifier change, std::function<void(read_result)> then,
              timeout_duration timeout = default_timeout) const;

  /// Gives the value a new lifetime from now. It is not applied if the name is absent.
  [[nodiscard]] update_result renew(std::chrono::milliseconds lifetime,
                                    timeout_duration timeout = default_timeout) const;

  void renew(caf::scheduled_actor* self, std::chrono::milliseconds lifetime,
             std::function<void(update_result)> then,
             timeout_duration timeout = default_timeout) const;

  /// Removes the lifetime. It is not applied if the name is absent.
  [[nodiscard]] update_result persist(timeout_duration timeout = default_timeout) const;

  void persist(caf::scheduled_actor* self, std::function<void(update_result)> then,
               timeout_duration timeout = default_timeout) const;

private:
  friend class client;
  friend class register_set;

  named_client(caf::strong_actor_ptr server, std::string name)
    : client(std::move(server), std::move(name)) {}
};

} // namespace onetrip
