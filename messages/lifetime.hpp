#pragma once

#include "messages/field_list.hpp"

#include <chrono>

namespace onetrip {

/// How long a value is to live. Times are in milliseconds.
struct lifetime {
  std::uint64_t term = 0;
  /// The step of the version that set it. Later steps keep its end.
  std::uint64_t first_step = 0;
  /// By its holder's own clock: in a store the time since 1970, and in a message the time from now.
  std::uint64_t end = 0;
  /// See `update::live_for`.
  std::chrono::milliseconds date = {};

  bool operator==(const lifetime&) const = default;
};
ONETRIP_FIELDS(lifetime, x.term, x.first_step, x.end, x.date)

} // namespace onetrip
