#pragma once

#include "onetrip/experiment.hpp"

#include <array>
#include <unordered_map>

namespace onetrip {

/// How long some operations took.
struct distribution {
  std::uint64_t count = 0;
  std::chrono::nanoseconds mean{};
  /// At p, the shortest of the times that p percent do not exceed. Zero if there are none.
  std::array<std::chrono::nanoseconds, 101> percentiles{};

  std::chrono::nanoseconds median() const { return percentiles[50]; }
  std::chrono::nanoseconds tail() const { return percentiles[99]; }
  std::chrono::nanoseconds longest() const { return percentiles[100]; }
};

class latencies {
public:
  void add(std::chrono::nanoseconds time) { ++counts_[time.count()]; }

  distribution sorted() const;

private:
  /// How often each time, in nanoseconds, occurred.
  std::unordered_map<std::int64_t, std::uint64_t> counts_;
};

/// Without jitter. Zero from a region to itself.
std::chrono::nanoseconds round_trip_between(const std::vector<region>& regions, std::size_t one,
                                            std::size_t other);

/// One round trip to the nearest majority, which no read that asks a majority can beat.
std::chrono::nanoseconds floor_of(const std::vector<region>& regions, std::size_t home);

} // namespace onetrip
