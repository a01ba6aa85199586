// What a process holds, from /proc.

#pragma once

#include <cstdint>
#include <vector>

namespace onetrip::soak {

/// Resident or swapped, without the pages of its program and libraries, which the system drops at
/// will.
std::int64_t memory_kib_of(int process);

std::int64_t open_files_of(int process);

/// The first quarter of a run warms up, and medians pass over what is held for a moment.
struct trend {
  /// Takes at least four samples.
  explicit trend(const std::vector<std::int64_t>& samples);

  bool is_flat(std::int64_t allowed_growth) const { return late - early <= allowed_growth; }

  /// The medians of the second quarter and of the last.
  std::int64_t early;
  std::int64_t late;
  std::int64_t peak;
};

} // namespace onetrip::soak
