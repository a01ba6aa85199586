// The rules for configurations, plans and notices that need no state beside them.

#pragma once

#include "actors/membership/eras.hpp"
#include "actors/membership/refusal.hpp"
#include "messages/handover.hpp"

namespace onetrip {

/// Of the register that holds the plan. No node can have the owner's name, so no client can use it.
inline constexpr std::string_view plan_name = "@ /plan";

/// The most nodes that a cluster can have had in its life.
inline constexpr std::size_t max_node_ids = 10'000;

/// Absent for none.
value encoded(const std::optional<change_plan>& plan);
std::optional<change_plan> plan_in(const value& bytes);

bool is_well_formed(const configuration& members);
bool is_well_formed(const notice& theirs);

inline std::size_t majority_of(const configuration& members) {
  return members.members.size() / 2 + 1;
}

/// The node must be a member.
membership membership_in(const configuration& members, std::string_view name);

/// It has taken nothing as a member, so it can join as any node, in any era.
inline bool is_empty(const notice& node) {
  return node.standing.phase == store_phase::empty;
}

inline bool is_whole(const notice& node) {
  return node.standing.phase == store_phase::whole;
}

/// The node has entered the epoch of these members.
inline bool is_member_of(const configuration& members, const notice& node) {
  return node.members.current.change == members.change;
}

store_id store_of(const notice& node);

/// Null unless it is for the node's own epoch and era.
const change_plan* open_plan_of(const notice& node);
bool is_open(const change_plan& plan, const configuration& current, era_id era);

/// Null if the node is not among them, and also if another has taken its name.
const member* find_in(const configuration& members, const notice& node);

/// Its store is whole there once it has copied. Any other is like a new one after a lost disk.
bool counts_in(const configuration& members, const notice& node);

/// Why the store of `judged` is not the one that `judge` knows for that node.
refusal verdict_on(const notice& judged, const notice& judge);

/// Adds those stores that the node has retired and that belong to members.
void carry_over_retired(const notice& from, const configuration& members, standing& to);

} // namespace onetrip
