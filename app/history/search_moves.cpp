#include "app/history/search_moves.hpp"

#include <algorithm>

namespace onetrip::history {

move_finder::move_finder(std::span<const action> unknowns) : unknowns_(unknowns) {
  for (const auto& each : unknowns)
    if ((each.is_write() || std::ranges::binary_search(unknowns, each.needs, {}, &action::gives))
        && (always_possible_.empty() || !always_possible_.back().has_effect_of(each)))
      always_possible_.push_back(each);
}

const std::vector<search_move>& move_finder::find(const search_state& state, const timeline& now) {
  candidates_.clear();
  at_hand_.assign(1, state.value);
  wanted_.clear();
  offered_.clear();
  moves_.clear();
  collect_open(state, now);
  const auto ending = candidates_.front();
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
  for (std::size_t index = 0; index < wanted_.size(); ++index)
    collect_unknowns_giving(wanted_[index], state, ending.what->ends);

  // To write the present value again serves only to hide other writes.
  const bool has_write_to_hide = std::ranges::any_of(candidates_, [](const candidate& each) {
    return each.what->is_write() && !each.may_be_left_out;
  });
  const auto helps = [&](const action& next) {
    return is_wanted(next.gives) && (next.gives != state.value || has_write_to_hide);
  };
  const auto is_due = [&](const action& next) { return &next == ending.what; };

  // A compare-and-set goes before the writes, which would take its chance away.
  for (const auto& each : candidates_)
    if (const auto& next = *each.what; next.needs == state.value && next.ends != action::never
                                       && (next.is_required || is_due(next) || helps(next)))
      offer(each);
  for (const auto& each : candidates_)
    if (const auto& next = *each.what;
        next.is_write() && next.ends != action::never && (is_due(next) || helps(next)))
      offer(each);
  if (ending.may_be_left_out)
    moves_.push_back({search_move::kind::leave_out, ending.move.index});
  // What is spent here may be missed later, and a write can stand in for more than the others.
  for (const auto needs : {std::optional{state.value}, std::optional<symbol>{}})
    for (const auto& each : candidates_)
      if (each.what->ends == action::never && each.what->needs == needs && helps(*each.what))
        offer(each);
  return moves_;
}

void move_finder::collect_open(const search_state& state, const timeline& now) {
  for (std::uint32_t slot = 0; slot < now.slots().size(); ++slot) {
    const auto* open = now.slots()[slot];
    if (open == nullptr || state.done.contains(slot))
      continue;
    candidates_.push_back(
      {open, {search_move::kind::apply, slot}, !open->is_required || state.hidden.contains(slot)});
    want(open->needs);
    if (open->gives)
      at_hand_.push_back(*open->gives);
  }
  std::ranges::sort(candidates_, {}, [](const candidate& each) {
    return std::pair{each.what->ends, each.what}; // ties as in the timeline
  });
}

void move_finder::collect_unknowns_giving(symbol value, const search_state& state,
                                          line_number until) {
  const std::optional gives{value};
  if (!std::ranges::binary_search(unknowns_, gives, {}, &action::gives))
    return;
  for (const auto& each : std::ranges::equal_range(always_possible_, gives, {}, &action::gives))
    collect_first_unspent(each, state, until);
  for (const auto needs : at_hand_)
    if (!std::ranges::binary_search(unknowns_, std::optional{needs}, {}, &action::gives))
      collect_first_unspent({.needs = needs, .gives = gives}, state, until);
}

void move_finder::collect_first_unspent(const action& like, const search_state& state,
                                        line_number until) {
  const auto index_of = [&](const action& each) {
    return static_cast<std::uint32_t>(&each - unknowns_.data());
  };
  const auto effect_of = [](const action& each) { return std::pair{each.gives, each.needs}; };
  const auto alike = std::ranges::equal_range(unknowns_, effect_of(like), {}, effect_of);
  // Those that are alike are spent in the order in which they began.
  const auto next = std::ranges::partition_point(
    alike, [&](const action& each) { return state.spent.contains(index_of(each)); });
  if (next != alike.end() && next->begins <= until) {
    candidates_.push_back({&*next, {search_move::kind::spend, index_of(*next)}});
    want(next->needs);
  }
}

void move_finder::want(std::optional<symbol> value) {
  if (value && !is_wanted(value))
    wanted_.push_back(*value);
}

bool move_finder::is_wanted(std::optional<symbol> value) const {
  return value && std::ranges::find(wanted_, *value) != wanted_.end();
}

void move_finder::offer(const candidate& next) {
  // A required compare-and-set still has to be placed after its like; a write is hidden by it.
  const auto stands_in = [&](const action* earlier) {
    return earlier->has_effect_of(*next.what)
           && (earlier->is_required || !next.what->is_required || earlier->is_write());
  };
  if (std::ranges::any_of(offered_, stands_in))
    return;
  offered_.push_back(next.what);
  moves_.push_back(next.move);
}

} // namespace onetrip::history
