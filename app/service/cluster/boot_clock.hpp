#pragma once

#include <chrono>
#include <ctime>

namespace onetrip {

/// Monotonic, and unlike `steady_clock` it runs on while the machine sleeps, as a lifetime does.
struct boot_clock {
  using duration = std::chrono::nanoseconds;
  using rep = duration::rep;
  using period = duration::period;
  using time_point = std::chrono::time_point<boot_clock>;

  static constexpr bool is_steady = true;

  static time_point now() noexcept {
    timespec time{};
    ::clock_gettime(CLOCK_BOOTTIME, &time);
    return time_point{std::chrono::seconds{time.tv_sec} + duration{time.tv_nsec}};
  }
};

} // namespace onetrip
