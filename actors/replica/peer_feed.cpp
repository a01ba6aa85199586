#include "actors/replica/peer_feed.hpp"

namespace onetrip {
namespace {

constexpr std::size_t max_unanswered = 4 * max_pending_operations;

/// More than an entry's fixed fields take on the wire.
constexpr std::size_t entry_overhead = 40;

std::size_t size_of(const std::string& name, const value& v = {}) {
  return entry_overhead + name.size() + v.size();
}

std::size_t append(write_batch& batch, const std::string& name, const register_table::slot& slot) {
  batch.entries.push_back({name, slot.held.version, slot.held.value});
  return size_of(name, slot.held.value);
}

} // namespace

peer_feed::peer_feed(const register_table& registers, const operation_table& operations,
                     const compound_table& compounds, change_number received_through)
  : registers_(&registers), operations_(&operations), compounds_(&compounds),
    caught_up_through_(std::min(received_through, registers.last_change())),
    catch_up_end_(registers.last_change()), sent_through_(catch_up_end_) {}

void peer_feed::start_asking() {
  is_asking_ = true;
  probes_ = operations_->active_names();
  for (const auto& name : probes_)
    hurry(name);
}

bool peer_feed::answer_later(read_batch reads) {
  std::ranges::move(reads.entries, std::back_inserter(unanswered_));
  return unanswered_.size() <= max_unanswered;
}

bool peer_feed::answer_later(list_query query) {
  unanswered_lists_.push_back(std::move(query));
  return unanswered_lists_.size() <= max_pending_operations;
}

void peer_feed::on_receipt(const write_receipt& receipt) {
  unreceipted_ -= std::min(receipt.batches, unreceipted_);
}

void peer_feed::hurry(const std::string& name) {
  if (!is_catching_up_)
    return;
  const auto change = (*registers_)[name].change;
  if (change > caught_up_through_ && change <= catch_up_end_)
    urgent_.insert(name);
}

void peer_feed::take(std::size_t batch_bytes, std::vector<node_message>& out) {
  const auto add = [&](auto batch) {
    if (!batch.entries.empty())
      out.emplace_back(std::move(batch));
  };
  add(take_states(batch_bytes));
  add(take_new_writes(batch_bytes));
  if (is_asking_)
    add(take_reads(batch_bytes));
  take_lists(out);
  if (may_catch_up())
    out.emplace_back(take_catch_up(batch_bytes));
}

bool peer_feed::has_more() const {
  return !unanswered_.empty() || !unanswered_lists_.empty() || !urgent_.empty() || may_catch_up()
         || sent_through_ < registers_->last_change() || has_questions();
}

change_number peer_feed::complete_through() const {
  return is_catching_up_ ? caught_up_through_ : sent_through_;
}

state_batch peer_feed::take_states(std::size_t batch_bytes) {
  state_batch batch;
  batch.entries.reserve(std::min(unanswered_.size(), batch_bytes / entry_overhead));
  for (std::size_t bytes = 0; bytes < batch_bytes && !unanswered_.empty();
       unanswered_.pop_front()) {
    auto& read = unanswered_.front();
    const auto& held = (*registers_)[read.name].held;
    auto state = cumulative::answer({{}, read.round, read.stable}, {}, held.version, held.value);
    bytes += size_of(read.name, state.value);
    batch.entries.push_back({std::move(read.name), state.round, state.version,
                             std::move(state.value), state.version <= read.stable});
  }
  return batch;
}

write_batch peer_feed::take_new_writes(std::size_t batch_bytes) {
  write_batch batch;
  std::size_t bytes = 0;
  for (; bytes < batch_bytes && !urgent_.empty(); urgent_.erase(urgent_.begin()))
    bytes += append(batch, *urgent_.begin(), (*registers_)[*urgent_.begin()]);
  while (bytes < batch_bytes && sent_through_ < registers_->last_change()) {
    const auto& [name, slot] = registers_->changed_after(sent_through_);
    bytes += append(batch, name, slot);
    sent_through_ = slot.change;
  }
  mark(batch);
  return batch;
}

read_batch peer_feed::take_reads(std::size_t batch_bytes) {
  read_batch batch;
  std::size_t bytes = 0;
  const auto ask = [&](const std::string& name, round_id round, const register_table::slot& slot) {
    batch.entries.push_back({name, round, slot.stable()});
    bytes += size_of(name);
  };
  for (; bytes < batch_bytes && !probes_.empty(); probes_.erase(probes_.begin()))
    ask(*probes_.begin(), {}, (*registers_)[*probes_.begin()]);
  const auto& runs = operations_->runs();
  for (auto next = runs.upper_bound(asked_through_); bytes < batch_bytes && next != runs.end();
       ++next) {
    asked_through_ = next->first;
    if (const auto& run = next->second; run.round)
      ask(run.target->first, *run.round, run.target->second);
  }
  return batch;
}

write_batch peer_feed::take_catch_up(std::size_t batch_bytes) {
  write_batch batch;
  for (std::size_t bytes = 0; bytes < batch_bytes && caught_up_through_ < catch_up_end_;) {
    const auto& [name, slot] = registers_->changed_after(caught_up_through_);
    if (slot.change <= catch_up_end_)
      bytes += append(batch, name, slot);
    caught_up_through_ = std::min(slot.change, catch_up_end_);
  }
  is_catching_up_ = caught_up_through_ < catch_up_end_;
  ++unreceipted_;
  batch.is_catch_up = true;
  mark(batch);
  return batch;
}

void peer_feed::take_lists(std::vector<node_message>& out) {
  if (!unanswered_lists_.empty()) {
    out.emplace_back(registers_->list(unanswered_lists_.front()));
    unanswered_lists_.pop_front();
  }
  const auto& queries = compounds_->queries();
  if (const auto next = queries.upper_bound(listed_through_); is_asking_ && next != queries.end()) {
    listed_through_ = next->first;
    out.emplace_back(list_query{next->first, next->second.range});
  }
}

void peer_feed::mark(write_batch& batch) const {
  batch.complete_through = complete_through();
  batch.is_last = !is_catching_up_ && sent_through_ == registers_->last_change();
}

bool peer_feed::has_questions() const {
  const auto& runs = operations_->runs();
  const auto& queries = compounds_->queries();
  return is_asking_
         && (!probes_.empty() || (!runs.empty() && runs.rbegin()->first > asked_through_)
             || (!queries.empty() && queries.rbegin()->first > listed_through_));
}

} // namespace onetrip
