#include "actors/replica/write_feed.hpp"

namespace onetrip {

write_feed::write_feed(const register_table& registers, const operation_table& operations,
                       change_number received_through, bool answers_marks)
  : registers_(&registers), operations_(&operations), answers_marks_(answers_marks),
    complete_through_(std::min(received_through, registers.last_change())) {
  begin_pass();
}

void write_feed::hurry(const std::string& name) {
  if ((is_catching_up_ || !has_room()) && urgent_names_.insert(name).second) {
    urgent_.push_back(name);
    nothing_urgent_at_.reset();
  }
}

void write_feed::on_receipt(const write_receipt& receipt) {
  unsaved_parts_ -= std::min(receipt.batches, unsaved_parts_);
  const auto& runs = operations_->runs();
  for (auto left = receipt.marks; left > 0 && !marks_.empty(); --left, marks_.pop_front()) {
    const bool is_in_time = !runs.empty() && runs.begin()->first <= marks_.front().last_run;
    if (!is_in_time)
      own_window_ = least_window;
    else if (!has_room())
      own_window_ = std::min(own_window_ + 2, widest_window);
    on_the_way_ -= marks_.front().bytes;
  }
}

void write_feed::take(std::size_t batch_bytes, std::vector<node_message>& out) {
  batch_bytes_ = batch_bytes;
  if (!is_catching_up_ && pass_.empty() && has_room()
      && complete_through_ < registers_->last_change())
    begin_pass();
  if (!is_catching_up_) {
    // A pass is empty if all that had changed has been forgotten.
    if (complete_through_ < pass_end_ && has_room())
      emit(take_from_pass(batch_bytes_), out);
    return;
  }
  if (has_room() && may_have_urgent())
    if (auto batch = take_urgent(); !batch.entries.empty())
      emit(std::move(batch), out);
  if (may_catch_up()) {
    auto batch = take_from_pass(batch_bytes_ / parts_of_a_batch);
    batch.is_catch_up = true;
    ++unsaved_parts_;
    is_catching_up_ = !batch.is_last;
    emit(std::move(batch), out);
  }
}

bool write_feed::has_more() const {
  if (is_catching_up_)
    return may_catch_up() || (has_room() && may_have_urgent());
  return has_room() && complete_through_ < registers_->last_change();
}

void write_feed::begin_pass() {
  pass_end_ = registers_->last_change();
  std::size_t bytes = 0;
  registers_->for_each_changed_after(complete_through_, [&](const entry& changed) {
    pass_.emplace_back(changed.second.change, &changed);
    bytes += is_wanted(changed) ? size_of_entry(changed.first, changed.second.held.value) : 0;
    return true;
  });
  // A lone large value has nothing to give way to.
  is_catching_up_ |= bytes / window() > batch_bytes_ && pass_.size() > 1;
  if (!is_catching_up_ && !urgent_.empty()) {
    urgent_.clear();
    urgent_names_.clear();
  }
}

write_batch write_feed::take_from_pass(std::size_t bytes) {
  write_batch batch;
  for (; (filled_ < bytes || filled_ == 0) && !pass_.empty(); pass_.pop_front()) {
    const auto [change, changed] = pass_.front();
    if (changed->second.change != change)
      append_unless_sent(batch, *changed);
    else if (const auto sent = sent_ahead_.extract(changed); !sent || sent.mapped() != change)
      append(batch, *changed);
    complete_through_ = change;
  }
  batch.is_last = pass_.empty();
  if (batch.is_last)
    complete_through_ = pass_end_;
  return batch;
}

write_batch write_feed::take_urgent() {
  write_batch batch;
  const auto& runs = operations_->runs();
  for (auto next = runs.begin(); is_counted_on_ && next != runs.end() && filled_ < batch_bytes_;
       ++next)
    append_unless_sent(batch, *next->second.target);
  last_run_seen_ = runs.empty() ? last_run_seen_ : runs.rbegin()->first;
  for (auto next = urgent_.begin(); next != urgent_.end() && filled_ < batch_bytes_;) {
    const auto* found = registers_->find(*next);
    if (found != nullptr && found->second.awake && found->second.awake->awaits_commit) {
      ++next;
      continue;
    }
    if (found != nullptr)
      append_unless_sent(batch, *found);
    urgent_names_.erase(*next);
    next = urgent_.erase(next);
  }
  nothing_urgent_at_ =
    filled_ < batch_bytes_ ? std::optional{registers_->last_change()} : std::nullopt;
  return batch;
}

void write_feed::append_unless_sent(write_batch& batch, const entry& changed) {
  const auto change = changed.second.change;
  if (is_wanted(changed) && change > complete_through_
      && std::exchange(sent_ahead_[&changed], change) != change)
    append(batch, changed);
}

void write_feed::append(write_batch& batch, const entry& changed) {
  if (!is_wanted(changed))
    return;
  const auto& [name, slot] = changed;
  batch.entries.push_back(
    {name, slot.held.version, slot.held.value, slot.held_lifetime(registers_->now())});
  filled_ += size_of_entry(name, slot.held.value);
}

void write_feed::emit(write_batch batch, std::vector<node_message>& out) {
  const auto& runs = operations_->runs();
  batch.complete_through = complete_through_;
  batch.window = static_cast<std::uint8_t>(own_window_);
  const auto bytes = answers_marks_ ? filled_ : 0;
  filled_ = 0;
  on_the_way_ += bytes;
  unmarked_ += bytes;
  batch.is_marked = unmarked_ > 0 && unmarked_ >= batch_bytes_ / parts_of_a_batch;
  if (batch.is_marked)
    marks_.push_back(
      {std::exchange(unmarked_, 0), runs.empty() ? operation_id{} : runs.rbegin()->first});
  out.emplace_back(std::move(batch));
}

/// One part may always be on the way, or what is urgent could keep a pass from ever ending.
bool write_feed::may_catch_up() const {
  return unsaved_parts_ == 0
         || (unsaved_parts_ < most_unsaved_parts && on_the_way_ < catch_up_window * batch_bytes_);
}

bool write_feed::may_have_urgent() const {
  const auto& runs = operations_->runs();
  return nothing_urgent_at_ != registers_->last_change()
         || (!runs.empty() && runs.rbegin()->first > last_run_seen_);
}

} // namespace onetrip
