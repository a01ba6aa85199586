// This folder turns a run's record into its history and its figures.

#pragma once

#include "actors/supervisor/experiment.hpp"
#include "app/history/checker.hpp"
#include "app/lab/experiment/latencies.hpp"
#include "onetrip/run_record.hpp"

#include <set>

namespace onetrip {

/// The writes of some runs, or their reads.
struct operation_figures {
  /// Those that reached their process, whether or not they ended.
  std::uint64_t begun = 0;
  std::uint64_t completed = 0;
  std::uint64_t messages = 0;
  /// Of the completed ones.
  std::chrono::nanoseconds median{};
  std::chrono::nanoseconds longest{};
  /// The first to reach `longest`.
  std::uint64_t longest_seed = 0;

  std::optional<double> messages_each() const {
    if (begun == 0)
      return std::nullopt;
    return static_cast<double>(messages) / static_cast<double>(begun);
  }
};

/// The run most worth a look: the first that is not atomic, else the first with a stuck operation,
/// else the one with the slowest read.
struct notable_run {
  std::uint64_t seed = 0;
  /// By victim.
  std::vector<crash_record> crashes;
  std::vector<operation_record> stuck;
  std::optional<history::conflict> conflict;
};

/// What only a simulation has to report.
struct simulation_facts {
  std::string_view timing;
  bool is_lossy = false;
  /// Of the notable run.
  std::string_view schedule;
  std::string replay;
};

/// What is reported of an experiment, summed over its runs.
struct summary {
  /// With the first seed.
  experiment setup;
  std::uint64_t runs = 0;
  /// Not atomic, or with a stuck operation.
  std::uint64_t failed_runs = 0;
  /// Empty if the checker gave up.
  std::optional<bool> atomic = true;
  operation_figures writes;
  operation_figures reads;
  /// By process, if the experiment has regions.
  std::vector<distribution> reads_by_region;
  /// In any run.
  std::set<process_id> crashed;
  std::uint64_t stuck = 0;
  bool lost_majority = false;
  /// Until each run's last operation completed.
  std::chrono::duration<double> duration{};
  notable_run notable;
  std::optional<simulation_facts> simulated;
};

/// Counts, times and checks the runs of one experiment.
class summariser {
public:
  explicit summariser(const experiment& setup) : region_times_(setup.regions.size()) {
    total_.setup = setup;
  }

  void add(std::uint64_t seed, const run_record& record);

  summary finish() &&;

private:
  void add_operation(std::uint64_t seed, const operation_record& operation);

  summary total_;
  latencies write_times_;
  latencies read_times_;
  std::vector<latencies> region_times_;
};

/// For a single run.
summary summarise(const experiment& setup, const run_record& record);

} // namespace onetrip
