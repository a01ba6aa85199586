#pragma once

#include "actors/membership/formation.hpp"
#include "actors/replica/request_table.hpp"

#include <deque>

namespace onetrip {

/// Takes a node from sweep to sweep while it has something to forget, and tells its registers what
/// is ripe. It only ever waits for operations, and no operation waits for it.
class sweeper {
public:
  sweeper(const membership& members, formation& stores, register_table& registers,
          request_table& tables)
    : members_(members), stores_(stores), registers_(registers), tables_(tables) {}

  /// After each change of the formation, and each commit.
  void follow_formation();

  /// Only while all peers count.
  void advance();

  /// Likewise. `clock_time::max()` for never.
  clock_time next_due() const;

  /// For the stamps.
  const sweep_progress& progress() const { return progress_; }

  /// Raised whenever that has news.
  std::uint64_t edition() const { return edition_; }

private:
  enum class stage : std::uint8_t { finishing, saving_own, hearing, saving_theirs, passed };

  void work_on_sweep();
  bool has_all_marked_changes() const;
  bool waits_for(process_id peer) const;
  bool wants_next() const;

  membership members_;
  formation& stores_;
  register_table& registers_;
  request_table& tables_;
  /// Empty until the store is whole.
  std::optional<sweep_number> sweep_;
  stage stage_ = stage::finishing;
  std::uint64_t awaited_commit_ = 0;
  sweep_progress progress_;
  std::uint64_t edition_ = 0;
  std::optional<clock_time> entered_at_;
  /// The last change at the beginning of each recent sweep that this start has entered.
  std::deque<change_number> beginnings_;
};

} // namespace onetrip
