#pragma once

#include "actors/replica/lifetimes.hpp"

#include <string>

namespace onetrip::sim {

/// The count orders events at one time.
using instant = std::pair<clock_time, std::uint64_t>;

inline constexpr instant no_end{clock_time::max(), 0};

/// A read only finds, a write only gives, and an update does both. "" is the initial value.
struct chained_operation {
  std::optional<std::string> found;
  std::optional<std::string> given;
  instant start;
  /// Of unknown outcome if there is none.
  instant end = no_end;
};

/// Judges the operations on one register, in which no value is given twice. Updates then form a
/// chain after each write, and only the order of the chains is open, as that of the writes is for
/// Gibbons and Korach. The general checker would search for ever among so many open updates.
///
/// Empty if they are atomic.
std::string fault_in_chains(const std::vector<chained_operation>& operations);

} // namespace onetrip::sim
