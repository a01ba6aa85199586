#pragma once

#include "app/history/history.hpp"
#include "app/history/pairs.hpp"

#include <istream>
#include <limits>

namespace onetrip::history {

struct read_options {
  pair_meaning pairs = pair_meaning::detect;
  /// For the history in memory.
  std::size_t max_bytes = std::numeric_limits<std::size_t>::max();
};

/// Reads Jepsen's events as JSON Lines, a JSON array, EDN or a text log, whichever the content is.
/// Throws `format_error`, or `std::bad_alloc` past `max_bytes`.
history read_history(std::istream& input, const read_options& options = {});

/// Sets the initial value from a command-line word, read as JSON, as a string or as EDN: the first
/// of these that the history mentions. So `7` fits both a history of 7 and one of "7".
void set_initial(history& events, std::string_view word);

} // namespace onetrip::history
