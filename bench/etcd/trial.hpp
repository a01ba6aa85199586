#pragma once

#include "bench/etcd/contender.hpp"

#include <array>
#include <limits>

namespace onetrip::bench {

struct figure_kind {
  figure which;
  /// In the clients' JSON, and in ours.
  const char* field;
  const char* heading;
};

inline constexpr std::array<figure_kind, 4> figure_kinds{
  {{figure::rate, "ops_per_second", "a second"},
   {figure::p50, "p50_us", "median µs"},
   {figure::p99, "p99_us", "p99 µs"},
   {figure::stall, "longest_gap_ms", "longest stall ms"}}};

inline const figure_kind& kind_of(figure which) {
  return figure_kinds.at(static_cast<std::size_t>(which));
}

struct history_verdict {
  /// Empty if the checker gave up.
  std::optional<bool> is_atomic;
  std::uint64_t operations = 0;
};

/// A figure that the client does not report.
inline constexpr double unmeasured = std::numeric_limits<double>::quiet_NaN();

/// One load, once, on a new cluster of one system.
struct trial {
  std::array<double, figure_kinds.size()> figures{};
  std::uint64_t errors = 0;
  std::uint64_t missed = 0;
  std::uint64_t false_conditions = 0;
  /// The successes of the client that had the fewest, over the mean of all clients.
  double least_share = unmeasured;
  /// How many cores each kept busy.
  double client_cores = 0;
  double node_cores = 0;
  /// All else on the machine, the kernel's threads included. Much of it spoils the run.
  double other_cores = 0;
  /// The nodes that the client used, by their own counts; with a kill, before it.
  std::vector<std::string> used;
  std::vector<std::string> used_after_kill;
  /// Each is empty if there was none.
  std::string leader;
  std::string killed;
  std::optional<history_verdict> history;

  double operator[](figure which) const { return figures.at(static_cast<std::size_t>(which)); }
};

/// `folder` must be empty. Throws `std::runtime_error` if a node or the client fails.
trial run_trial(contender_factory& make_cluster, const comparison_setup& setup,
                const scenario& plan, const std::filesystem::path& folder);

} // namespace onetrip::bench
