// A load through redis-benchmark, which spends less time on a command than a client of ours would.

#pragma once

#include "bench/etcd/child_process.hpp"
#include "bench/etcd/scenarios.hpp"

namespace onetrip::bench {

struct redis_figures {
  double rate;
  double p50_us;
  double p99_us;
};

/// Fills the keys, warms up, and returns the command that will take about the load's duration.
/// `client` is the program with the server's address. The load has only reads, or only writes.
command_line prepare_redis_load(const command_line& client, const load_settings& load,
                                std::uint64_t pipeline, const std::filesystem::path& folder);

/// Waits, and throws unless it succeeded. It fails at the server's first error.
redis_figures redis_figures_of(const child_process& client);

} // namespace onetrip::bench
