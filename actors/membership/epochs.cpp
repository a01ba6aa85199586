#include "actors/membership/epochs.hpp"

#include "messages/field_codec.hpp"

namespace onetrip {

value encoded(const std::optional<change_plan>& plan) {
  if (!plan)
    return {};
  return value_with(*plan);
}

std::optional<change_plan> plan_in(const value& bytes) {
  change_plan plan;
  field_reader reader{bytes.bytes().value_or("")};
  reader(plan);
  return reader.is_complete() ? std::optional{plan} : std::nullopt;
}

bool is_well_formed(const configuration& members) {
  const auto& all = members.members;
  const auto has_id = [&](const member& each) { return each.id < members.next_id; };
  return !all.empty() && all.size() <= max_nodes && index_of(members.next_id) <= max_node_ids
         && std::ranges::adjacent_find(all, std::greater_equal{}, &member::name) == all.end()
         && std::ranges::all_of(all, has_id) && std::ranges::is_sorted(members.former)
         && (members.epoch == 0) == (members.change == 0);
}

bool is_well_formed(const notice& theirs) {
  const auto& [current, successor] = theirs.members;
  const auto* self = current.find(theirs.name);
  return is_well_formed(current) && self != nullptr && (!successor || is_well_formed(*successor))
         && is_well_formed(theirs.standing, current.place_of(*self), current.members.size())
         && theirs.received.size() == current.members.size();
}

membership membership_in(const configuration& members, std::string_view name) {
  return {members.place_of(*members.find(name)), members.members.size()};
}

store_id store_of(const notice& node) {
  return node.standing.roster.at(index_of(membership_in(node.members.current, node.name).self));
}

bool is_open(const change_plan& plan, const configuration& current, era_id era) {
  return plan.era == era && plan.to.epoch == current.epoch + 1 && is_well_formed(plan.to);
}

const change_plan* open_plan_of(const notice& node) {
  return node.plan && is_open(*node.plan, node.members.current, node.standing.era.id) ? &*node.plan
                                                                                      : nullptr;
}

const member* find_in(const configuration& members, const notice& node) {
  const auto* found = members.find(node.name);
  const bool is_same =
    found != nullptr && (is_empty(node) || found->id == node.members.current.find(node.name)->id);
  return is_same ? found : nullptr;
}

bool counts_in(const configuration& members, const notice& node) {
  const auto* found = find_in(members, node);
  return found != nullptr && found->store == store_of(node)
         && (is_whole(node) || (is_empty(node) && found->joined_by == members.change));
}

refusal verdict_on(const notice& judged, const notice& judge) {
  const auto* found = find_in(judge.members.current, judged);
  if (found == nullptr || !is_whole(judge))
    return refusal::none;
  const auto place = judge.members.current.place_of(*found);
  const auto store = store_of(judged);
  if (has_retired(judge.standing, place, store))
    return refusal::retired;
  if (has_missed_sweeps(judged.standing, judge.standing))
    return refusal::outdated;
  const bool is_copy =
    judge.standing.roster[index_of(place)] == store
    && !has_made(judged.standing, judged.last_change, judge.received[index_of(place)]);
  return is_copy ? refusal::old_copy : refusal::none;
}

void carry_over_retired(const notice& from, const configuration& members, standing& to) {
  for (const auto& [node, store] : from.standing.retired) {
    const auto& was = from.members.current.members.at(index_of(node));
    const auto* stays = members.find(was.name);
    if (stays != nullptr && stays->id == was.id && to.retired.size() < max_retired_stores
        && !has_retired(to, members.place_of(*stays), store))
      to.retired.push_back({members.place_of(*stays), store});
  }
}

} // namespace onetrip
