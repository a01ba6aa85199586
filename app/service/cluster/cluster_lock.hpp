#pragma once

#include "app/service/cluster/boot_clock.hpp"
#include "onetrip/register_set.hpp"

#include <functional>
#include <stop_token>

namespace onetrip {

/// The counter of all locks' fencing numbers. It is no lock's own name, so it outlives them all.
inline constexpr std::string_view fence_name = "onetrip/fence";

/// How a lock's lifetime is spent, counted from when its last successful renewal was sent.
struct lock_schedule {
  std::chrono::milliseconds lifetime;

  std::chrono::milliseconds renewal() const { return lifetime / 4; }

  /// The rest is for clocks that differ in speed, and for a kill to take hold.
  std::chrono::milliseconds deadline() const { return lifetime * 9 / 10; }

  /// What the holder gets to end by itself, before the deadline.
  std::chrono::milliseconds grace() const {
    return std::min<std::chrono::milliseconds>(lifetime / 5, std::chrono::seconds{10});
  }
};

/// A name with a lifetime, which holds a token of its holder's. Make one call at a time.
class cluster_lock {
public:
  using warning_sink = std::function<void(const std::string&)>;

  cluster_lock(const register_set& registers, std::string name, lock_schedule schedule,
               timeout_duration timeout, warning_sink warn);

  /// Gives the fencing number, or none if another still held the lock after `patience`. The first
  /// answer must come in time; after that it waits out an outage.
  caf::expected<std::optional<std::int64_t>>
  acquire(std::optional<std::chrono::milliseconds> patience);

  /// The value that last kept `acquire` waiting.
  const std::string& holder() const { return holder_; }

  /// Until then the lock cannot have expired.
  boot_clock::time_point deadline() const { return renewed_ + schedule_.deadline(); }

  /// Calls `on_renewal` after each. True when it was told to stop, and false if the lock is lost.
  bool keep(const std::stop_token& stop, const std::function<void()>& on_renewal);

  /// Why the last renewal failed; empty if it did not.
  const std::string& trouble() const { return trouble_; }

  /// Deletes the name if it still holds our token, and tells whether it did.
  caf::expected<bool> release();

private:
  bool is_worth_another_attempt(const caf::error& error, boot_clock::time_point limit) const;
  caf::expected<bool> wait_and_take(boot_clock::time_point limit);
  caf::expected<bool> draw_fence();
  caf::expected<bool> claim();
  caf::expected<bool> renew(timeout_duration timeout);
  void wait_until_free(boot_clock::time_point limit) const;
  bool is_ours(const std::string& value) const { return value.starts_with(identity_); }
  timeout_duration short_timeout() const;

  std::string name_;
  named_client lock_;
  named_client counter_;
  lock_schedule schedule_;
  timeout_duration timeout_;
  warning_sink warn_;
  /// All our tokens begin with it.
  std::string identity_;
  std::uint64_t claims_ = 0;
  std::string token_;
  std::string holder_;
  std::string trouble_;
  std::int64_t fence_ = 0;
  boot_clock::time_point renewed_;
  /// Since another was last found to hold the lock.
  std::uint64_t failures_ = 0;
  bool has_had_answer_ = false;
};

} // namespace onetrip
