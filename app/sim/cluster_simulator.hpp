#pragma once

#include "app/sim/cluster_network.hpp"

namespace onetrip::sim {

struct cluster_counters {
  link_counters links;
  std::uint64_t completed = 0;
  std::uint64_t given_up = 0;
  std::uint64_t restarts = 0;
};

/// Runs a cluster's nodes through reads, writes and watches, while links starve and break,
/// operations time out, and up to t nodes restart empty. Then the faults stop, and every operation
/// must end, every watch must have the latest value, and the nodes must agree.
///
/// Returns what went wrong; empty if nothing did. The result depends on the arguments alone.
std::string simulate_cluster(std::size_t nodes, std::uint64_t seed, cluster_counters& counters);

} // namespace onetrip::sim
