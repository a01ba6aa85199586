#pragma once

#include "app/service/cluster/boot_clock.hpp"

namespace onetrip {

/// A process that ends a process group by a deadline: SIGTERM `grace` before it, and SIGKILL at it.
/// So the deadline holds while this program is stopped. If this program dies, it kills the group at
/// once. Create it before any thread; then any thread may call it.
class watchdog {
public:
  explicit watchdog(boot_clock::duration grace);
  watchdog(const watchdog&) = delete;
  watchdog& operator=(const watchdog&) = delete;
  ~watchdog();

  int id() const { return id_; }

  /// False, with `errno`, if the watchdog is gone or it is too late to begin. Safe after `fork`.
  bool watch(int group, boot_clock::time_point deadline) const;

  /// Once SIGTERM is sent, the deadline only moves closer.
  void move_deadline(boot_clock::time_point deadline) const;

  /// SIGTERM now, and SIGKILL after the grace at the latest.
  void strike() const { move_deadline(boot_clock::now() + grace_); }

  /// True from just before the SIGTERM.
  bool has_struck() const;

  /// It kills what is left of the group, and ends.
  void dismiss() const;

private:
  boot_clock::duration grace_;
  int socket_ = -1;
  int id_ = 0;
};

} // namespace onetrip
