#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

namespace onetrip {

/// How an experiment delays the messages of one process.
struct link_timing {
  /// By receiver; empty if nothing is delayed.
  std::vector<std::chrono::nanoseconds> delays;
  /// Each message takes up to this much longer.
  std::chrono::nanoseconds jitter{};
  std::uint64_t seed = 0;
};

} // namespace onetrip
