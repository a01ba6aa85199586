// A run's record as a history: for the checker, and as a file.

#pragma once

#include "app/history/history.hpp"
#include "onetrip/run_record.hpp"

#include <ostream>

namespace onetrip {

/// Line numbers are those of a file that holds only this run.
history::history history_of(const run_record& record);

/// One event, with its newline. The key and the value are JSON texts.
std::string history_line(std::size_t process, std::string_view type, std::string_view f,
                         std::string_view key, std::string_view value,
                         std::chrono::nanoseconds time);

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
