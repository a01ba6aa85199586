// How explanations and reports speak of an operation.

#pragma once

#include "app/history/history.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>

namespace onetrip::history {

/// "7", or "7 to 8" for a compare-and-set. Cut to length, but not yet safe on a terminal.
inline std::string values_of(const history& events, const operation& op) {
  const auto value = text::excerpt(events.values[op.value]);
  return op.f == function::cas ? text::excerpt(events.values[op.expected]) + " to " + value : value;
}

/// "line 3", or "line 1, event 3".
inline std::string place_of(const history& events, line_number moment) {
  return events.counts_events() ? fmt::format("line {}, event {}", events.line_of(moment), moment)
                                : fmt::format("line {}", moment);
}

/// "the read of 7 (line 3)".
inline std::string mention(const history& events, const operation& op) {
  return fmt::format("the {} of {} ({})", name_of(op.f), values_of(events, op),
                     place_of(events, op.invoked));
}

} // namespace onetrip::history
