#pragma once

#include "actors/replica/lifetimes.hpp"

#include <ctime>

namespace onetrip {

/// Unlike the steady clock of C++, it goes on while the machine is suspended.
inline node_time read_node_clock() {
  using namespace std::chrono;
  timespec since_boot{};
  ::clock_gettime(CLOCK_BOOTTIME, &since_boot);
  const auto now = floor<clock_time>(seconds{since_boot.tv_sec} + nanoseconds{since_boot.tv_nsec});
  return {now, ceil<clock_time>(system_clock::now().time_since_epoch()) - now};
}

} // namespace onetrip
