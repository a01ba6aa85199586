// The rules for stores and eras that need no state beside a standing.

#pragma once

#include "actors/membership/starts.hpp"
#include "actors/protocol/quorum.hpp"

#include <algorithm>
#include <set>

namespace onetrip {

/// A whole store that nobody knows is refused anyway, so the list of retired ones can be cut.
inline constexpr std::size_t max_retired_stores = 1000;

inline bool is_well_formed(const standing& theirs, process_id node, std::size_t nodes) {
  const auto is_of_a_node = [&](const retired_store& each) {
    return index_of(each.node) < nodes && each.store != 0;
  };
  const bool has_era = theirs.era.id != 0;
  return theirs.phase <= store_phase::whole && theirs.roster.size() == nodes
         && theirs.roster[index_of(node)] != 0 && has_era == (theirs.era.generation != 0)
         && theirs.era.founders.size() == (has_era ? nodes : 0)
         && (has_era || theirs.phase == store_phase::empty)
         && theirs.retired.size() <= max_retired_stores && theirs.starts.size() <= max_kept_starts
         && std::ranges::all_of(theirs.retired, is_of_a_node);
}

inline bool has_retired(const standing& own, process_id node, store_id store) {
  return std::ranges::count(own.retired, retired_store{node, store}) > 0;
}

inline bool is_founder(const standing& own, process_id node, const era& of) {
  return of.founders.at(index_of(node)) == own.roster.at(index_of(node));
}

/// It has taken no register and founded nothing, so its era may be a stray node's, and it can
/// leave.
inline bool is_unattached(const standing& own, process_id node) {
  return own.phase == store_phase::empty && (own.era.id == 0 || !is_founder(own, node, own.era));
}

/// A store with registers follows only an era that began with it. Elsewhere its versions may have
/// been used again, for other values.
inline bool may_join(const standing& own, process_id node, const era& other) {
  if (other.id == 0 || other.id == own.era.id)
    return false;
  return is_unattached(own, node)
         || (other.generation > own.era.generation
             && (own.phase == store_phase::empty
                 || (other.parent == own.era.id && is_founder(own, node, other))));
}

/// It may hold values whose tombstones the other has forgotten. Sweeps wait for each whole store,
/// and go on beside one that copies only while its predecessor is back.
inline bool has_missed_sweeps(const standing& own, const standing& other) {
  const sweep_number lead = own.phase == store_phase::whole ? 1 : 3;
  return own.phase != store_phase::empty && other.phase == store_phase::whole
         && other.sweep.number > own.sweep.number + lead;
}

/// It has seen so many stores go that they may have founded an era, and served, without it.
inline bool doubts_first_start(const standing& own, const membership& members) {
  std::set<process_id> replaced;
  for (const auto& each : own.retired)
    replaced.insert(each.node);
  return replaced.size() >= members.quorum_size();
}

/// Its id depends on nothing else, since all founders must arrive at the same one by themselves.
inline era make_era(era_id parent, std::uint64_t generation, std::vector<store_id> founders) {
  auto id = parent + generation;
  for (const auto store : founders) {
    id = (id ^ store) * 0x9e37'79b9'7f4a'7c15;
    id ^= id >> 32U;
  }
  return {std::max<era_id>(id, 1), parent, generation, std::move(founders)};
}

} // namespace onetrip
