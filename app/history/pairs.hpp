// Jepsen writes a compare-and-set's value as `[old new]`, and with several keys each value as
// `[key value]`. A register may hold pairs too, so only the whole history tells which is meant.

#pragma once

#include "app/history/history.hpp"

namespace onetrip::history {

enum class pair_meaning : std::uint8_t { detect, keys, values };

/// Takes the pairs apart. Before this, each `value` is whole, as its event had it, and a read's
/// `expected` is the array that it was invoked with, if any. Throws `format_error`.
void split_pairs(history& events, pair_meaning meaning);

} // namespace onetrip::history
