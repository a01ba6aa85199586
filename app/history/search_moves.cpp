#include "app/history/search_moves.hpp"

#include <algorithm>

namespace onetrip::history {

const std::vector<search_move>& move_finder::find(const search_state& state, const timeline& now) {
  candidates_.clear();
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
  }
  std::ranges::sort(candidates_, {}, [](const candidate& each) {
    return std::pair{each.what->ends, each.what}; // ties as in the timeline
  });
}

void move_finder::collect_unknowns_giving(symbol value, const search_state& state,
                                          line_number until) {
  const auto index_of = [&](const action& each) {
    return static_cast<std::uint32_t>(&each - unknowns_.data());
  };
  const auto giving = std::ranges::equal_range(unknowns_, std::optional{value}, {}, &action::gives);
  for (auto alike = giving.begin(); alike != giving.end();) {
    const auto end =
      std::ranges::upper_bound(alike, giving.end(), alike->needs, {}, &action::needs);
    // Those that are alike are spent in the order in which they began.
    const auto next = std::partition_point(
      alike, end, [&](const action& each) { return state.spent.contains(index_of(each)); });
    if (next != end && next->begins <= until) {
      candidates_.push_back({&*next, {search_move::kind::spend, index_of(*next)}});
      want(next->needs);
    }
    alike = end;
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
