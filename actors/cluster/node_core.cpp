#include "actors/cluster/node_core.hpp"

namespace onetrip {

bool node_core::link_up(process_id peer, incarnation theirs) {
  if (!formation_.admit(peer, theirs))
    return false;
  at(peer).feed.emplace(registers_, operations_, at(peer).acknowledged);
  at(peer).lacks_roster = formation_.announcement().has_value();
  if (!formation_.announcement() && linked_nodes() == members_.n) {
    formation_.fix();
    announce_roster();
  }
  return true;
}

void node_core::on_write(process_id from, const write_batch& batch) {
  if (!is_formed())
    return;
  auto& feed = at(from).feed.value();
  for (const auto& entry : batch.entries) {
    operations_.on_write(from, entry);
    // If that version was no news there is no echo, and the sender may be waiting for one.
    if (!batch.is_catch_up)
      feed.hurry(entry.name);
  }
  feed.note_received(batch);
}

bool node_core::on_read(process_id from, read_batch batch) {
  return !is_formed() || at(from).feed.value().answer_later(std::move(batch));
}

void node_core::on_state(process_id from, const state_batch& batch) {
  if (!is_formed())
    return;
  for (const auto& entry : batch.entries) {
    operations_.on_state(from, entry);
    // A peer that is behind may never have been sent our version, and a read waits for its echo.
    if (entry.version < registers_[entry.name].protocol.newest())
      at(from).feed.value().hurry(entry.name);
  }
}

void node_core::on_receipt(process_id from, const write_receipt& receipt) {
  auto& acknowledged = at(from).acknowledged;
  acknowledged = std::clamp(receipt.through, acknowledged, registers_.last_change());
}

void node_core::on_roster(process_id from, const roster& theirs) {
  const bool was_formed = is_formed();
  formation_.on_roster(from, theirs);
  if (is_formed() && !was_formed)
    announce_roster();
}

std::vector<operation_table::reply> node_core::advance() {
  // A write that has not begun can still fail as "no majority", and not as "outcome unknown".
  if (is_serving())
    operations_.start_waiting();
  return operations_.take_replies();
}

std::vector<node_message> node_core::take_messages(process_id peer, std::size_t batch_bytes) {
  std::vector<node_message> out;
  // The roster goes first, so that the peer is formed before it gets anything else.
  if (std::exchange(at(peer).lacks_roster, false))
    out.emplace_back(formation_.announcement().value());
  if (is_formed())
    at(peer).feed.value().take(batch_bytes, out);
  return out;
}

bool node_core::has_messages(process_id peer) const {
  const auto& state = peers_.at(index_of(peer));
  return state.feed && (state.lacks_roster || (is_formed() && state.feed->has_more()));
}

std::size_t node_core::linked_nodes() const {
  const auto has_link = [](const peer_state& peer) { return peer.feed.has_value(); };
  return 1 + static_cast<std::size_t>(std::ranges::count_if(peers_, has_link));
}

void node_core::announce_roster() {
  for (auto& peer : peers_)
    peer.lacks_roster = true;
}

} // namespace onetrip
