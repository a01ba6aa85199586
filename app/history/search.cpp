#include "app/history/search.hpp"

#include "app/history/last_needs.hpp"
#include "app/history/search_moves.hpp"

#include <algorithm>
#include <ranges>
#include <tuple>

namespace onetrip::history {
namespace {

/// Values that nobody needs are all alike, and no dictionary gives this number to a value.
constexpr symbol unneeded{~std::uint32_t{0}};

struct sorted_actions {
  std::vector<action> ending;
  std::vector<action> unknown;
};

/// Drops the actions that may be left out and could help nobody.
sorted_actions sort_actions(std::span<const action> actions) {
  std::vector<symbol> needed;
  for (const auto& each : actions)
    if (each.needs)
      needed.push_back(*each.needs);
  std::ranges::sort(needed);
  needed.erase(std::unique(needed.begin(), needed.end()), needed.end());

  sorted_actions result;
  for (auto each : actions) {
    if (each.gives && !std::ranges::binary_search(needed, *each.gives))
      each.gives = unneeded;
    if (each.is_required || each.gives.value_or(unneeded) != unneeded)
      (each.ends == action::never ? result.unknown : result.ending).push_back(each);
  }
  std::ranges::sort(result.unknown, {}, [](const action& each) {
    return std::tuple{each.gives, each.needs, each.begins};
  });
  return result;
}

/// Depth first, so that a history that has an order is often done in one pass.
class order_search {
public:
  order_search(std::span<const action> actions, unknown_uses uses, last_needs foresight = {})
    : actions_(sort_actions(actions)), uses_(uses), foresight_(std::move(foresight)) {}

  search_result run(symbol initial, const search_limits& limits) {
    search_state state{0, initial, {}, {}, {}};
    for (std::uint64_t turn = 0; advance(state); ++turn) {
      visit(state);
      if (untried_.empty())
        return {search_result::kind::no_order, dead_end_, steps()};
      if (const auto reached = limit_reached(limits, turn))
        return {*reached, 0, steps()};
      const auto [from, move] = untried_.back();
      untried_.pop_back();
      state = memory_.recall(from);
      make(move, state);
    }
    return {search_result::kind::order, 0, steps()};
  }

private:
  /// Makes the moves that cost nothing: a read of the present value, and passing the end of what is
  /// done. False once no action is left.
  bool advance(search_state& state) {
    for (;; ++state.end, ++steps_) {
      timeline_.seek(state.end);
      if (state.end == timeline_.ends())
        return false;
      const auto slot = timeline_.ending_slot();
      if (!state.done.contains(slot) && !reads_value(timeline_.slots()[slot], state))
        return true;
      state.done.erase(slot);
    }
  }

  static bool reads_value(const action* open, const search_state& state) {
    return open != nullptr && !open->gives && open->needs == state.value;
  }

  void visit(search_state& state) {
    const auto& slots = timeline_.slots();
    for (std::size_t slot = 0; slot < slots.size(); ++slot)
      if (reads_value(slots[slot], state))
        state.done.insert(slot);
    steps_ += 1 + slots.size() / 8;
    dead_end_ = std::max(dead_end_, slots[timeline_.ending_slot()]->ends);
    const auto remembered = memory_.remember(state);
    if (!remembered)
      return;
    const auto need = foresight_.find(state.value);
    const bool is_needed_later =
      need != foresight_.end() && need->second > slots[timeline_.ending_slot()]->ends;
    const auto successor = need != foresight_.end() ? successor_of(state) : std::nullopt;
    for (const auto move : std::views::reverse(finder_.find(state, timeline_)))
      if (move.is == search_move::kind::leave_out
          || (!is_needed_later && successor.value_or(move) == move))
        untried_.emplace_back(*remembered, move);
  }

  /// A compare-and-set that is open, required, and needs the present value.
  std::optional<search_move> successor_of(const search_state& state) const {
    const auto& slots = timeline_.slots();
    for (std::uint32_t slot = 0; slot < slots.size(); ++slot)
      if (const auto* open = slots[slot]; open != nullptr && open->is_required
                                          && open->needs == state.value
                                          && !state.done.contains(slot))
        return search_move{search_move::kind::apply, slot};
    return std::nullopt;
  }

  void make(search_move move, search_state& state) {
    timeline_.seek(state.end);
    if (move.is == search_move::kind::spend) {
      if (uses_ == unknown_uses::one)
        state.spent.insert(move.index);
      return take_effect(actions_.unknown[move.index], state);
    }
    state.done.insert(move.index);
    state.hidden.erase(move.index);
    if (move.is == search_move::kind::apply)
      take_effect(*timeline_.slots()[move.index], state);
  }

  void take_effect(const action& next, search_state& state) const {
    state.value = *next.gives;
    if (!next.is_write())
      return;
    const auto& slots = timeline_.slots();
    for (std::size_t slot = 0; slot < slots.size(); ++slot)
      if (slots[slot] != nullptr && slots[slot]->is_write() && slots[slot]->is_required
          && !state.done.contains(slot))
        state.hidden.insert(slot);
  }

  std::uint64_t steps() const { return steps_ + memory_.comparisons() / 16; }

  std::optional<search_result::kind> limit_reached(const search_limits& limits,
                                                   std::uint64_t turn) const {
    const auto bytes = memory_.bytes() + timeline_.bytes() + timeline_.ends() * sizeof(action)
                       + untried_.size() * sizeof(untried_.front());
    if (2 * bytes > limits.bytes) // a buffer that grows is there twice for a moment
      return search_result::kind::out_of_memory;
    if (turn % 64 == 0 && std::chrono::steady_clock::now() >= limits.deadline)
      return search_result::kind::out_of_time;
    if (steps() > limits.steps)
      return search_result::kind::out_of_steps;
    return std::nullopt;
  }

  sorted_actions actions_;
  unknown_uses uses_;
  /// These values are not replaced while they are needed.
  last_needs foresight_;
  timeline timeline_{actions_.ending};
  move_finder finder_{actions_.unknown};
  search_memory memory_;
  std::vector<std::pair<search_memory::handle, search_move>> untried_;
  line_number dead_end_ = 0;
  std::uint64_t steps_ = 0;
};

} // namespace

search_result search_order(std::span<const action> actions, symbol initial, unknown_uses uses,
                           const search_limits& limits) {
  return order_search{actions, uses}.run(initial, limits);
}

search_result search_likely_order(std::span<const action> actions, symbol initial,
                                  unknown_uses uses, const search_limits& limits) {
  // Foresight turns back before the dead end, so only a search without it can name that.
  if (auto foresight = last_needs_of(actions, initial); !foresight.empty())
    if (const auto result = order_search{actions, uses, std::move(foresight)}.run(initial, limits);
        result.is != search_result::kind::no_order)
      return result;
  return search_order(actions, initial, uses, limits);
}

} // namespace onetrip::history
