#pragma once

#include "onetrip/client.hpp"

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

/// A client of one register of a cluster.
class named_client : public client {
public:
  /// Writes "absent". Blocks.
  [[nodiscard]] write_result erase(timeout_duration timeout = default_timeout) const;

  /// The same as a request from the running actor `self`.
  void erase(caf::scheduled_actor* self, std::function<void(write_result)> then,
             timeout_duration timeout = default_timeout) const;

  watcher watch() const;

private:
  friend class client;
  friend class register_set;

  named_client(caf::strong_actor_ptr server, std::string name)
    : client(std::move(server), std::move(name)) {}
};

} // namespace onetrip
