#pragma once

#include "app/history/checker.hpp"

#include <span>

namespace onetrip::history {

struct key_verdict {
  std::optional<conflict> found;
  /// A read whose value has several writes. It leaves the key undecided unless a conflict is found.
  const operation* ambiguous_read = nullptr;
};

/// Gibbons and Korach's test, for one key's operations sorted by value.
///
/// With distinct values, a write and the reads of its value must be adjacent in any valid order.
/// So the history is atomic unless a read precedes its write, or two such groups must each come
/// before the other.
key_verdict check_zones(const history& events, std::span<const operation* const> by_value);

} // namespace onetrip::history
