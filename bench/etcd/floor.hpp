#pragma once

#include "bench/etcd/setup.hpp"

#include <filesystem>

namespace onetrip::bench {

/// What no register can beat on this machine, each a median in microseconds.
struct floor_sample {
  double redis_round_trip = 0;
  /// Of one block that is overwritten in place, which is the cheapest kind.
  double sync = 0;
  /// A Redis round trip through the relay that makes links slow.
  double link_round_trip = 0;
};

floor_sample measure_floor(const comparison_setup& setup, const std::filesystem::path& folder);

} // namespace onetrip::bench
