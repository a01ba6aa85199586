#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

namespace onetrip {

/// How an experiment delays the messages of one process.
struct link_timing {
  /// In nanoseconds, by receiver; empty if nothing is delayed. CAF 0.17's reader of a vector of
  /// durations makes GCC warn.
  std::vector<std::int64_t> delays;
  /// Each message takes up to this much longer.
  std::chrono::nanoseconds jitter{};
  std::uint64_t seed = 0;
};

} // namespace onetrip
