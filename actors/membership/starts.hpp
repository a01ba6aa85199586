// A store's starts tell it from a copy of its folder, however much either has written since.

#pragma once

#include "messages/standing.hpp"

#include <algorithm>

namespace onetrip {

inline constexpr std::size_t max_kept_starts = 64;

/// Leaves out older starts that made no change, so that a crash loop pushes none out that did.
inline void add_start(std::vector<store_start>& starts, start_id id) {
  if (const auto count = starts.size();
      count >= 2 && starts[count - 2].after == starts.back().after)
    starts.erase(starts.end() - 2);
  if (starts.size() >= max_kept_starts)
    starts.erase(starts.begin());
  starts.push_back({0, id});
}

/// None for a node of a release that draws no starts.
inline store_start running_start(const standing& of) {
  return of.starts.empty() ? store_start{} : of.starts.back();
}

inline bool has_start(const standing& of, start_id id) {
  return std::ranges::count(of.starts, id, &store_start::id) > 0;
}

/// 0 if it is not known.
inline start_id maker_of(const standing& of, change_number change) {
  const auto later = std::ranges::lower_bound(of.starts, change, {}, &store_start::after);
  return of.format == first_format || later == of.starts.begin() ? 0 : std::prev(later)->id;
}

/// False if the store cannot be the one that these changes came from.
inline bool has_made(const standing& of, change_number last_change, arrived_changes seen) {
  const auto maker = maker_of(of, seen.through);
  return seen.through <= last_change && (maker == 0 || seen.maker == 0 || maker == seen.maker);
}

/// Of two processes that run on copies of one folder, `of` is the one that must stop: it came from
/// the other, or began with fewer changes, or else began later. All nodes find the same.
inline bool yields_to(const standing& of, store_start other) {
  const auto own = running_start(of);
  return has_start(of, other.id) || std::pair{own.after, other.id} < std::pair{other.after, own.id};
}

} // namespace onetrip
