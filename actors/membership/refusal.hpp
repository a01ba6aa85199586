#pragma once

#include <cstdint>

namespace onetrip {

/// Why two stores must not be linked.
enum class refusal : std::uint8_t {
  none,
  malformed,
  /// Theirs has been replaced.
  retired,
  /// Theirs lacks changes that we have had from its folder.
  old_copy,
  /// Another process runs as their node.
  doubled,
  /// Theirs was absent when a loss was accepted.
  earlier_era,
  /// The same of ours. It may yet be the one that the operator wants to keep.
  own_earlier_era,
  /// They have no past in common.
  other_era,
  /// Its release does not know our store's format.
  old_release,
  /// It was away while the others forgot deleted names.
  outdated,
  /// After these, our store must serve nobody.
  own_retired,
  own_old_copy,
  own_doubled,
  own_outdated,
  /// It has founded a cluster of its own, while its node is a member of another.
  own_stray,
  /// Its node is no member any more.
  own_removed,
};

/// The same, as the node that is refused sees it.
constexpr refusal own_side_of(refusal reason) {
  if (reason == refusal::retired)
    return refusal::own_retired;
  return reason == refusal::outdated ? refusal::own_outdated : refusal::own_old_copy;
}

constexpr bool stops_this_node(refusal reason) {
  return reason >= refusal::own_retired;
}

} // namespace onetrip
