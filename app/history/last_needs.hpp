#pragma once

#include "app/history/action.hpp"

#include <span>
#include <unordered_map>

namespace onetrip::history {

/// For each value that has only one source, and so never returns once it is replaced: of the
/// required actions that need it, when the last one begins.
using last_needs = std::unordered_map<symbol, line_number>;

last_needs last_needs_of(std::span<const action> actions, symbol initial);

} // namespace onetrip::history
