// A run's record as a history: for the checker, and as a file.

#pragma once

#include "actors/supervisor/run_record.hpp"
#include "app/history/history.hpp"

#include <ostream>

namespace onetrip {

/// Line numbers are those of a file that holds only this run.
history::history history_of(const run_record& record);

/// Writes runs as JSON Lines, one after the other, each under a key of its own.
class history_writer {
public:
  explicit history_writer(std::ostream& output) : output_(output) {}

  void append(const run_record& record, std::string_view key);

private:
  std::ostream& output_;
  /// Where the last run ended, so that time never goes back.
  std::chrono::nanoseconds start_{};
};

} // namespace onetrip
