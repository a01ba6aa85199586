#pragma once

#include "app/history/checker.hpp"
#include "app/history/search.hpp"

namespace onetrip::history {

/// Narrows a search that found no order down to a few operations that have none, whether or not
/// each of the others took effect. At a limit it stops narrowing, and the conflict is still real.
conflict find_witness(const history& events, std::span<const action> actions, unknown_uses uses,
                      const search_result& failed, const search_limits& limits);

} // namespace onetrip::history
