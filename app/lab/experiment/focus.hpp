// The part of a run that matters, for when not all of it can be drawn.

#pragma once

#include "app/lab/experiment/summary.hpp"

namespace onetrip {

struct time_window {
  std::chrono::nanoseconds from{};
  std::chrono::nanoseconds until{};

  bool overlaps(time_window other) const { return from <= other.until && other.from <= until; }
};

struct landmark {
  std::string name;
  time_window time;
  /// Indexes into the record's operations.
  std::vector<std::size_t> operations;
};

struct focus {
  /// A conflict, a stuck operation, the slowest read, crashes; the most telling one first.
  std::vector<landmark> landmarks;
  /// Around the first landmark, as much as a page can hold.
  time_window window;
};

/// About as many messages as a browser draws without delay.
inline constexpr std::size_t messages_on_a_page = 30'000;

/// `run` must be the summary of this one record.
focus focus_of(const summary& run, const run_record& record);

} // namespace onetrip
