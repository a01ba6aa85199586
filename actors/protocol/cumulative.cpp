#include "actors/protocol/cumulative.hpp"

#include "actors/protocol/waits.hpp"

namespace onetrip {

void cumulative::write(operation_id operation, const value& v, outbox& out) {
  if (mode_ == ownership::single_writer) {
    write_next_version(operation, v, out);
  } else {
    const auto round = broadcast_read(operation_kind::write, out);
    queries_.push_back({operation, round, quorum{members_}, v});
    note_state({members_.self, round, newest_, {}}, out);
  }
  end_waits(out);
}

void cumulative::read(operation_id operation, outbox& out) {
  const auto round = broadcast_read(operation_kind::read, out);
  reads_.push_back({operation, round, quorum{members_}, {}});
  note_state({members_.self, round, newest_, {}}, out);
  end_waits(out);
}

void cumulative::on_write(const write_message& message, outbox& out) {
  learn(message, out);
  end_waits(out);
}

void cumulative::on_read(const read_message& message, outbox& out) const {
  const bool is_news = newest_ > message.stable;
  out.send(message.from,
           state_message{members_.self, message.round, newest_, is_news ? newest_value_ : value{}});
}

void cumulative::on_state(const state_message& message, outbox& out) {
  learn({message.from, message.version, message.value}, out);
  note_state(message, out);
  end_waits(out);
}

effect cumulative::abandon(operation_id operation) {
  stop_waiting(queries_, operation);
  stop_waiting(reads_, operation);
  return stop_waiting(writes_, operation) ? effect::possible : effect::none;
}

round_id cumulative::broadcast_read(operation_kind purpose, outbox& out) {
  const round_id round{++rounds_, purpose};
  out.broadcast(read_message{members_.self, round, known_.stable()});
  return round;
}

void cumulative::write_next_version(operation_id operation, const value& v, outbox& out) {
  // The newest version is at least that of every STATE seen and of every write begun here.
  const version next{newest_.sequence + 1, members_.self};
  writes_.push_back({operation, next});
  learn({members_.self, next, v}, out);
}

void cumulative::learn(const write_message& message, outbox& out) {
  if (message.version > newest_) {
    newest_ = message.version;
    newest_value_ = message.value;
    out.broadcast(write_message{members_.self, newest_, newest_value_});
  }
  // A writer adopts its version before it sends it, so it is a holder too. That is sound only
  // because a process that has lost its memory never counts again.
  for (const auto holder : {message.from, members_.self, message.version.writer})
    known_.raise(holder, message.version, message.value);
}

void cumulative::note_state(const state_message& message, outbox& out) {
  if (auto* read = find_round(reads_, message.round)) {
    const std::pair state{message.version, message.from};
    read->ahead.insert(std::ranges::upper_bound(read->ahead, state), state);
  }
  auto* query = find_round(queries_, message.round);
  if (query != nullptr && query->states.add(message.from) && query->states.reached()) {
    write_next_version(query->operation, query->value, out);
    stop_waiting(queries_, query->operation);
  }
}

void cumulative::end_waits(outbox& out) {
  const auto stable = known_.stable();
  const auto is_written = [&](const waiting_write& write) { return write.version <= stable; };
  complete_if(writes_, is_written, {}, out);

  for (auto& read : reads_) {
    auto state = read.ahead.begin();
    for (; state != read.ahead.end() && state->first <= stable; ++state)
      read.covered.add(state->second);
    read.ahead.erase(read.ahead.begin(), state);
  }
  const auto is_read = [](const waiting_read& read) { return read.covered.reached(); };
  complete_if(reads_, is_read, known_.stable_value(), out);
}

} // namespace onetrip
