#include "actors/cluster/peer_feed.hpp"

namespace onetrip {
namespace {

constexpr std::size_t max_unanswered = 4 * max_pending_operations;

/// More than an entry's fixed fields take on the wire.
constexpr std::size_t entry_overhead = 40;

std::size_t size_of(const std::string& name, const value& v = {}) {
  return entry_overhead + name.size() + v.size();
}

std::size_t append(write_batch& batch, const std::string& name, const cumulative& protocol) {
  batch.entries.push_back({name, protocol.newest(), protocol.newest_value()});
  return size_of(name, protocol.newest_value());
}

} // namespace

peer_feed::peer_feed(const register_table& registers, const operation_table& operations,
                     change_number acknowledged)
  : registers_(&registers), operations_(&operations), probes_(operations.active_names()),
    caught_up_through_(acknowledged), catch_up_end_(registers.last_change()),
    sent_through_(catch_up_end_) {
  for (const auto& name : probes_)
    hurry(name);
}

bool peer_feed::answer_later(read_batch reads) {
  std::ranges::move(reads.entries, std::back_inserter(unanswered_));
  return unanswered_.size() <= max_unanswered;
}

void peer_feed::note_received(const write_batch& writes) {
  receipt_ = writes.complete_through;
  is_receipt_due_ |= writes.is_catch_up;
}

void peer_feed::hurry(const std::string& name) {
  if (!is_catching_up())
    return;
  const auto change = (*registers_)[name].change;
  if (change > caught_up_through_ && change <= catch_up_end_)
    urgent_.insert(name);
}

void peer_feed::take(std::size_t batch_bytes, std::vector<node_message>& out) {
  if (!has_more())
    return;
  const auto add = [&](auto batch) {
    if (!batch.entries.empty())
      out.emplace_back(std::move(batch));
  };
  add(take_states(batch_bytes));
  add(take_new_writes(batch_bytes));
  add(take_reads(batch_bytes));
  if (is_catching_up())
    out.emplace_back(take_catch_up(batch_bytes));
  if (receipt_)
    out.emplace_back(write_receipt{*receipt_});
  receipt_.reset();
  is_receipt_due_ = false;
}

bool peer_feed::has_more() const {
  const auto& runs = operations_->runs();
  return !unanswered_.empty() || !urgent_.empty() || !probes_.empty() || is_receipt_due_
         || is_catching_up() || sent_through_ < registers_->last_change()
         || (!runs.empty() && runs.rbegin()->first > asked_through_);
}

state_batch peer_feed::take_states(std::size_t batch_bytes) {
  state_batch batch;
  outbox answer;
  for (std::size_t bytes = 0; bytes < batch_bytes && !unanswered_.empty();
       unanswered_.pop_front()) {
    auto& read = unanswered_.front();
    (*registers_)[read.name].protocol.on_read({{}, read.round, read.stable}, answer);
    auto& state = std::get<state_message>(answer.sends.at(0).message);
    bytes += size_of(read.name, state.value);
    batch.entries.push_back(
      {std::move(read.name), state.round, state.version, std::move(state.value)});
    answer.clear();
  }
  return batch;
}

write_batch peer_feed::take_new_writes(std::size_t batch_bytes) {
  write_batch batch;
  std::size_t bytes = 0;
  for (; bytes < batch_bytes && !urgent_.empty(); urgent_.erase(urgent_.begin()))
    bytes += append(batch, *urgent_.begin(), (*registers_)[*urgent_.begin()].protocol);
  while (bytes < batch_bytes && sent_through_ < registers_->last_change()) {
    const auto& [name, slot] = *registers_->changed_after(sent_through_);
    bytes += append(batch, name, slot.protocol);
    sent_through_ = slot.change;
  }
  batch.complete_through = complete_through();
  return batch;
}

read_batch peer_feed::take_reads(std::size_t batch_bytes) {
  read_batch batch;
  std::size_t bytes = 0;
  const auto ask = [&](const std::string& name, round_id round, const cumulative& protocol) {
    batch.entries.push_back({name, round, protocol.known().stable()});
    bytes += size_of(name);
  };
  for (; bytes < batch_bytes && !probes_.empty(); probes_.erase(probes_.begin()))
    ask(*probes_.begin(), {}, (*registers_)[*probes_.begin()].protocol);
  const auto& runs = operations_->runs();
  for (auto next = runs.upper_bound(asked_through_); bytes < batch_bytes && next != runs.end();
       ++next) {
    asked_through_ = next->first;
    if (const auto& run = next->second; run.round)
      ask(run.target->first, *run.round, run.target->second.protocol);
  }
  return batch;
}

write_batch peer_feed::take_catch_up(std::size_t batch_bytes) {
  write_batch batch;
  for (std::size_t bytes = 0; bytes < batch_bytes && is_catching_up();) {
    const auto& [name, slot] = *registers_->changed_after(caught_up_through_);
    if (slot.change <= catch_up_end_)
      bytes += append(batch, name, slot.protocol);
    caught_up_through_ = std::min(slot.change, catch_up_end_);
  }
  batch.complete_through = complete_through();
  batch.is_catch_up = true;
  return batch;
}

change_number peer_feed::complete_through() const {
  return is_catching_up() ? caught_up_through_ : sent_through_;
}

} // namespace onetrip
