#pragma once

#include "app/history/checker.hpp"

#include <span>

namespace onetrip::history {

struct key_verdict {
  std::optional<conflict> found;
  /// Whether the key is atomic if no conflict was found.
  bool is_conclusive = true;
};

/// Gibbons and Korach's test, for one key's operations sorted by value.
///
/// With distinct values, a write and the reads of its value must be adjacent in any valid order.
/// So the history is atomic unless a read precedes its write, or two such groups must each come
/// before the other.
///
/// It passes over the reads of a value with several writes, and takes a compare-and-set for a plain
/// write. Both only remove constraints, so a conflict that it finds even then is real.
key_verdict check_zones(const history& events, std::span<const operation* const> by_value);

} // namespace onetrip::history
