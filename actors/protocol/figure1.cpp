#include "actors/protocol/figure1.hpp"

#include "actors/protocol/waits.hpp"

namespace onetrip {

void figure1::write(operation_id operation, const value& v, outbox& out) {
  ++wsn_; // line 1
  reg_ = v;
  broadcast_write(wsn_, v, out);
  writes_.push_back({operation, wsn_}); // line 2
  end_waits(out);
}

void figure1::read(operation_id operation, outbox& out) {
  if (members_.self == writer) {
    // "The writer may directly return reg_i", but not before a quorum holds it.
    reads_.push_back({operation, {}, std::nullopt, wsn_});
    end_waits(out);
    return;
  }
  const round_id round{++rsn_}; // line 4
  out.broadcast(read_message{members_.self, round, {}});
  reads_.push_back({operation, round, quorum{members_}, 0}); // line 5
  on_state(state_for(round), out);                           // its own answer takes no time
}

void figure1::on_write(const write_message& message, outbox& out) {
  const auto wsn = message.version.sequence;
  if (wsn > wsn_) { // line 7
    reg_ = message.value;
    wsn_ = wsn;
  }
  if (!broadcast_.contains(wsn)) // line 8
    broadcast_write(wsn, message.value, out);
  count_write(message.from, wsn, message.value); // lines 9 to 11
  end_waits(out);
}

void figure1::on_read(const read_message& message, outbox& out) const {
  out.send(message.from, state_for(message.round)); // line 12
}

void figure1::on_state(const state_message& message, outbox& out) {
  auto* read = find_round(reads_, message.round);
  // Only the first n - t STATEs count, or a busy writer could raise maxwsn again and again.
  if (read != nullptr && read->states && read->states->add(message.from))
    read->maxwsn = std::max(read->maxwsn, message.version.sequence);
  end_waits(out);
}

effect figure1::abandon(operation_id operation) {
  stop_waiting(reads_, operation);
  return stop_waiting(writes_, operation) ? effect::possible : effect::none;
}

state_message figure1::state_for(round_id round) const {
  return {members_.self, round, {wsn_, writer}, {}};
}

void figure1::broadcast_write(sequence_number wsn, const value& v, outbox& out) {
  broadcast_.insert(wsn); // so the writer's own broadcast is its echo
  out.broadcast(write_message{members_.self, {wsn, writer}, v});
  count_write(members_.self, wsn, v);
}

void figure1::count_write(process_id from, sequence_number wsn, const value& v) {
  if (wsn <= swsn_) // line 10's condition
    return;
  auto& senders = senders_.try_emplace(wsn, members_).first->second;
  senders.add(from);
  if (senders.reached()) { // line 9
    swsn_ = wsn;           // line 10
    res_ = v;
    senders_.erase(senders_.begin(), senders_.upper_bound(wsn));
  }
}

void figure1::end_waits(outbox& out) {
  // Lines 2 and 3: n - t WRITEs for wsn are what raises swsn to it.
  const auto is_written = [&](const waiting_write& write) { return swsn_ >= write.wsn; };
  complete_if(writes_, is_written, {}, out);
  // Lines 5 and 6.
  const auto is_read = [&](const waiting_read& read) {
    return (!read.states || read.states->reached()) && swsn_ >= read.maxwsn;
  };
  complete_if(reads_, is_read, res_, out);
}

} // namespace onetrip
