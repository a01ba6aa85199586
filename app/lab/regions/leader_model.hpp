#pragma once

#include "app/lab/experiment/latencies.hpp"

namespace onetrip::geo {

/// A read goes to the leader, which confirms with a majority that it still leads, and answers.
/// There are no leases, batches or elections, and writes hold nothing up.
distribution leader_model_reads(const std::vector<region>& regions, std::size_t leader,
                                std::size_t reader, std::chrono::nanoseconds jitter,
                                std::uint64_t reads, std::uint64_t seed);

/// The one that gives all regions the lowest mean read in that model.
std::size_t best_leader(const std::vector<region>& regions);

} // namespace onetrip::geo
