#pragma once

#include "app/history/history.hpp"

#include <istream>

namespace onetrip::history {

/// Reads Jepsen's events as JSON Lines. Throws `format_error`.
history read_history(std::istream& input);

/// Sets the initial value from a command-line word: the JSON value that it spells if the history
/// mentions that value, and else the string. So `7` fits both a history of 7 and one of "7".
void set_initial(history& events, std::string_view word);

} // namespace onetrip::history
