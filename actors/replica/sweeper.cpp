#include "actors/replica/sweeper.hpp"

namespace onetrip {

void sweeper::follow_formation() {
  const auto saved = stores_.saved().sweep.number;
  if (!stores_.is_whole() || sweep_ == saved)
    return;
  // Peers may have passed the sweep of a start before it began.
  if (std::exchange(sweep_, saved))
    beginnings_.push_back(registers_.last_change());
  std::optional<change_number> ripe;
  if (beginnings_.size() > registers_.rules().ripe_after) {
    ripe = beginnings_.front();
    beginnings_.pop_front();
  }
  registers_.enter_sweep(saved, ripe);
  tables_.note_elders();
  stage_ = stage::finishing;
  progress_ = {};
  ++edition_;
  entered_at_.reset();
}

void sweeper::advance() {
  if (!sweep_ || stores_.saved().format == first_format)
    return;
  entered_at_ = entered_at_.value_or(registers_.now());
  work_on_sweep();
  bool is_any_ahead = false;
  for (std::size_t index = 0; index < members_.n; ++index)
    if (const auto* heard = stores_.heard_from(process_at(index)))
      is_any_ahead |= heard->standing.sweep.number > *sweep_;
  if (is_any_ahead
      || (wants_next()
          && std::chrono::abs(registers_.now() - *entered_at_) >= registers_.rules().pause))
    stores_.enter_sweep({*sweep_ + 1, registers_.last_change()});
}

clock_time sweeper::next_due() const {
  return entered_at_ && wants_next() && !stores_.is_entering_sweep()
           ? *entered_at_ + registers_.rules().pause
           : clock_time::max();
}

bool sweeper::waits_for(process_id peer) const {
  const auto* heard = stores_.heard_from(peer);
  return peer != members_.self
         && (heard == nullptr || heard->standing.sweep.number < sweep_
             || (heard->standing.sweep.number == sweep_ && !heard->sweep.has_passed));
}

void sweeper::work_on_sweep() {
  const auto has_saved = [this] { return registers_.commits_finished() >= awaited_commit_; };
  if (stage_ == stage::finishing && !tables_.has_elders()) {
    stage_ = stage::saving_own;
    awaited_commit_ = registers_.commit_of_all();
  }
  if (stage_ == stage::saving_own && has_saved()) {
    stage_ = stage::hearing;
    progress_.mark = registers_.last_change();
    ++edition_;
  }
  if (stage_ == stage::hearing && has_all_marked_changes()) {
    stage_ = stage::saving_theirs;
    awaited_commit_ = registers_.commit_of_all();
  }
  if (stage_ == stage::saving_theirs && has_saved()) {
    stage_ = stage::passed;
    progress_.has_passed = true;
    ++edition_;
  }
}

bool sweeper::has_all_marked_changes() const {
  for (std::size_t index = 0; index < members_.n; ++index) {
    const auto* heard = stores_.heard_from(process_at(index));
    if (heard != nullptr
        && (heard->standing.sweep.number != sweep_ || !heard->sweep.mark
            || stores_.copied_through(process_at(index)) < heard->sweep.mark))
      return false;
  }
  return true;
}

bool sweeper::wants_next() const {
  if (!progress_.has_passed || !registers_.has_unripe())
    return false;
  for (std::size_t index = 0; index < members_.n; ++index)
    if (waits_for(process_at(index)))
      return false;
  return true;
}

} // namespace onetrip
