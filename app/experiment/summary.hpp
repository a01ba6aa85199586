#pragma once

#include "actors/supervisor/experiment.hpp"
#include "actors/supervisor/run_record.hpp"
#include "app/history/checker.hpp"

namespace onetrip {

/// The writes of a run, or its reads.
struct operation_figures {
  /// Those that reached their process, whether or not they ended.
  std::uint64_t begun = 0;
  std::uint64_t completed = 0;
  std::uint64_t messages = 0;
  /// Of the completed ones.
  std::chrono::nanoseconds median{};
  std::chrono::nanoseconds longest{};

  std::optional<double> messages_each() const {
    if (begun == 0)
      return std::nullopt;
    return static_cast<double>(messages) / static_cast<double>(begun);
  }
};

/// What is reported of a run.
struct summary {
  experiment setup;
  operation_figures writes;
  operation_figures reads;
  /// By victim.
  std::vector<crash_record> crashes;
  std::vector<operation_record> stuck;
  /// Until the last operation completed.
  std::chrono::nanoseconds duration{};
  history::verdict verdict;

  bool lost_majority() const { return crashes.size() > tolerated_crashes(setup.options.processes); }
};

/// Counts, times and checks a run.
summary summarise(const experiment& setup, const run_record& record);

} // namespace onetrip
