#include "app/lab/paper_sim/claims.hpp"

#include <algorithm>

namespace onetrip::sim {
namespace {

enum class crashes : std::uint8_t { none, up_to_t, lossy };

/// Runs with one writer. Crashes as in the paper unless said otherwise: sent messages arrive.
struct runs_of {
  std::vector<algorithm> algorithms;
  std::optional<timing_model> timing;
  crashes faults = crashes::up_to_t;
  /// Empty for all.
  std::vector<std::size_t> sizes = {};

  bool operator()(const simulation& run) const {
    const auto& options = run.setup.options;
    return std::ranges::count(algorithms, options.algorithm) > 0 && options.writers == 1
           && (!timing || run.timing == timing) && run.is_lossy == (faults == crashes::lossy)
           && (faults != crashes::none || run.setup.drawn_crashes == 0)
           && (sizes.empty() || std::ranges::count(sizes, options.processes) > 0);
  }
};

} // namespace

std::vector<claim> all_claims() {
  using enum algorithm;
  using enum measure;
  using enum timing_model;
  constexpr auto any_timing = std::nullopt;
  const std::vector both{figure1, figure2};
  const auto beyond_the_paper = [](const simulation& run) {
    return run.setup.options.algorithm != figure1
           && (run.is_lossy || run.setup.options.algorithm != figure2);
  };
  return {
    {"Lemma 1", "figure1, figure2: live processes' operations end", runs_of{both, any_timing},
     stuck_operations, 0, " stuck"},
    {"Lemma 2, Theorem 1", "figure1, figure2: the register is atomic", runs_of{both, any_timing},
     conflicts, 0, " conflicts"},
    {"Lemma 3", "bounded: a write", runs_of{both, bounded}, write_time, 2, "Δ"},
    {"Lemma 4", "bounded: a write-latency-free read", runs_of{both, bounded},
     write_latency_free_read_time, 2, "Δ"},
    {"Lemma 5", "bounded: a read beside a write", runs_of{both, bounded}, read_time_beside_write, 3,
     "Δ"},
    {"Lemma 6, Theorem 2", "bounded, figure2: a read if that writer crashes",
     runs_of{{figure2}, bounded}, read_time_beside_crashed_write, 4, "Δ"},
    {"Section 3.2.1", "bounded, figure2: one process's reads over 3Δ", runs_of{{figure2}, bounded},
     reads_over_3_delays, 1, ""},
    {"Section 5.2", "bounded, figure1: the same read, (t+1)Δ at n = 9",
     runs_of{{figure1}, bounded, crashes::up_to_t, {9}}, read_time_beside_crashed_write, 5, "Δ"},
    {"Lemma 7", "rounds, figure2: a write", runs_of{{figure2}, rounds}, write_time, 2, "δ"},
    {"Lemma 8", "rounds, figure2: a write-latency-free read", runs_of{{figure2}, rounds},
     write_latency_free_read_time, 2, "δ"},
    {"Lemma 8", "rounds, figure2: a read beside a write", runs_of{{figure2}, rounds},
     read_time_beside_write, 2, "δ"},
    {"Lemma 8, Theorem 3", "rounds, figure2: a read if that writer crashes",
     runs_of{{figure2}, rounds}, read_time_beside_crashed_write, 3, "δ"},
    {"Section 3.2.2", "rounds, figure2: one process's reads over 2δ", runs_of{{figure2}, rounds},
     reads_over_2_delays, 1, ""},
    {"Section 6", "bounded, abd: a write", runs_of{{abd}, bounded}, write_time, 2, "Δ"},
    {"Section 6", "bounded, abd: a read", runs_of{{abd}, bounded}, read_time, 4, "Δ"},
    {"Section 6", "abd: a write sends O(n) messages", runs_of{{abd}, any_timing, crashes::none},
     write_messages_in_round_trips, 1, "×2(n-1)"},
    {"Section 6", "figure1, figure2: a write sends O(n²)", runs_of{both, any_timing, crashes::none},
     write_messages_in_broadcasts, 1, "×n(n-1)"},
    {"Section 6", "figure1, figure2: a read sends O(n)", runs_of{both, any_timing, crashes::none},
     read_messages_in_round_trips, 1, "×2(n-1)"},
    {"ours", "bounded, cumulative: any read, odd n, nobody down",
     runs_of{{cumulative}, bounded, crashes::none, {3, 5, 9}}, read_time, 2, "Δ"},
    {"ours", "bounded, cumulative: any read, with crashes", runs_of{{cumulative}, bounded},
     read_time, 3, "Δ"},
    {"ours", "lossy crashes, bounded, figure2: any read",
     runs_of{{figure2}, bounded, crashes::lossy}, read_time, 4, "Δ"},
    {"ours", "lossy crashes, bounded, figure2: one process's reads over 3Δ",
     runs_of{{figure2}, bounded, crashes::lossy}, reads_over_3_delays, 1, ""},
    {"ours", "lossy crashes, bounded, figure1: reads that end, but after 3Δ",
     runs_of{{figure1}, bounded, crashes::lossy}, reads_over_3_delays, std::nullopt, ""},
    {"ours", "lossy crashes, figure1: a read can wait for ever",
     runs_of{{figure1}, any_timing, crashes::lossy}, stuck_reads, std::nullopt, " stuck"},
    {"ours", "all but figure1, lossy crashes too: operations end", beyond_the_paper,
     stuck_operations, 0, " stuck"},
    {"ours", "all five, lossy crashes and several writers too: atomic",
     [](const simulation&) { return true; }, conflicts, 0, " conflicts"},
  };
}

} // namespace onetrip::sim
