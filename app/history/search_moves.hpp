#pragma once

#include "app/history/search_memory.hpp"
#include "app/history/timeline.hpp"

namespace onetrip::history {

struct search_move {
  enum class kind : std::uint8_t { apply, leave_out, spend };

  kind is{};
  /// A slot; with `spend`, the index of an action of unknown outcome.
  std::uint32_t index = 0;

  bool operator==(const search_move&) const = default;
};

/// The moves worth trying from a state. If any order goes on from it, one goes on with one of
/// these:
/// - A write, or an action that may be left out, can wait until it ends or its value is wanted.
/// - Of actions with the same effect, the one that ends first can go first.
class move_finder {
public:
  /// `unknowns` never end, are sorted by `gives`, `needs` and `begins`, and must outlive this.
  explicit move_finder(std::span<const action> unknowns);

  /// The likeliest first; valid until the next call. `now` must be at the state's end.
  const std::vector<search_move>& find(const search_state& state, const timeline& now);

private:
  struct candidate {
    const action* what = nullptr;
    search_move move;
    bool may_be_left_out = true;
  };

  void collect_open(const search_state& state, const timeline& now);
  void collect_unknowns_giving(symbol value, const search_state& state, line_number until);
  void collect_first_unspent(const action& like, const search_state& state, line_number until);
  void want(std::optional<symbol> value);
  bool is_wanted(std::optional<symbol> value) const;
  void offer(const candidate& next);

  std::span<const action> unknowns_;
  /// One of each effect among the unknowns that need nothing, or what another unknown gives. Any
  /// other can help only while its need is in `at_hand_`, so a long history's are seldom looked at.
  std::vector<action> always_possible_;
  /// The present value, and those that open actions give.
  std::vector<symbol> at_hand_;
  /// The open actions that are not done, by their ends; then the unknowns that could help.
  std::vector<candidate> candidates_;
  /// The values that some candidate needs.
  std::vector<symbol> wanted_;
  std::vector<const action*> offered_;
  std::vector<search_move> moves_;
};

} // namespace onetrip::history
