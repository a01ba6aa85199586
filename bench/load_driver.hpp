#pragma once

#include "onetrip/cluster.hpp"

#include <map>
#include <ostream>

namespace onetrip::bench {

struct load_settings {
  /// Operations in flight.
  std::uint64_t clients = 16;
  double read_share = 0.95;
  std::uint64_t keys = 1000;
  std::uint64_t value_bytes = 64;
  std::chrono::nanoseconds duration = std::chrono::seconds{5};
  std::chrono::nanoseconds timeout = default_timeout;
  /// The nodes that own the names in turn; empty for shared names.
  std::vector<std::string> owners;
};

struct load_result {
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
  std::chrono::duration<double> elapsed{};
  /// How often each latency occurred, in whole microseconds.
  std::map<std::int64_t, std::uint64_t> latencies;
  /// Between two successes, or the last and the end.
  std::chrono::nanoseconds longest_gap{};
  std::map<errc, std::uint64_t> errors;
  std::string last_error;
};

/// Writes distinct values to fresh names, so that `onetrip check` can judge the history. Throws
/// `std::runtime_error` if the cluster does not serve at the start.
load_result run_load(caf::actor_system& system, const cluster& target,
                     const load_settings& settings, std::ostream* history);

} // namespace onetrip::bench
