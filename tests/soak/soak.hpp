#pragma once

#include "tests/support/served_cluster.hpp"

#include <functional>

namespace onetrip::soak {

struct settings {
  /// The rounds go on for this long, and for at least one cycle.
  std::chrono::seconds duration;
  std::uint64_t seed;
  std::function<bool()> is_interrupted;
};

/// Prints a line for each check, and returns whether all held. Throws if a node ends by itself or
/// the cluster is stuck. The history, the log and the stores stay in the folder of `served`.
bool run(test::served_cluster& served, const settings& plan);

} // namespace onetrip::soak
