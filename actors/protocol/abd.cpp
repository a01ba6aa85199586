#include "actors/protocol/abd.hpp"

#include "actors/protocol/waits.hpp"

namespace onetrip {

void abd::write(operation_id operation, const value& v, outbox& out) {
  const round_id round{++rounds_, operation_kind::write};
  store(operation, {members_.self, round, {version_.sequence + 1, members_.self}, v}, out);
}

void abd::read(operation_id operation, outbox& out) {
  const round_id round{++rounds_, operation_kind::read};
  out.broadcast(read_message{members_.self, round, {}});
  queries_.push_back({operation, round, quorum{members_}, version_, value_});
  on_state({members_.self, round, version_, value_}, out);
}

void abd::on_read(const read_message& message, outbox& out) const {
  out.send(message.from, state_message{members_.self, message.round, version_, value_});
}

void abd::on_state(const state_message& message, outbox& out) {
  auto* query = find_round(queries_, message.round);
  if (query == nullptr || !query->states.add(message.from))
    return;
  query->agreed = query->agreed && message.version == query->newest;
  if (message.version > query->newest) {
    query->newest = message.version;
    query->newest_value = message.value;
  }
  if (!query->states.reached())
    return;
  const auto done = std::move(*query);
  stop_waiting(queries_, done.operation);
  if (policy_ == write_back::unless_agreed && done.agreed)
    out.complete(done.operation, done.newest_value);
  else
    store(done.operation, {members_.self, done.round, done.newest, done.newest_value}, out);
}

void abd::on_store(const store_message& message, outbox& out) {
  adopt_if_newer(message);
  out.send(message.from, ack_message{members_.self, message.round});
}

void abd::on_ack(const ack_message& message, outbox& out) {
  auto* waiting = find_round(stores_, message.round);
  if (waiting == nullptr || !waiting->acks.add(message.from) || !waiting->acks.reached())
    return;
  out.complete(waiting->operation, waiting->result);
  stop_waiting(stores_, waiting->operation);
}

effect abd::abandon(operation_id operation) {
  // A write-back only spreads what a write has put there.
  const bool is_write = std::ranges::any_of(stores_, [&](const waiting_store& waiting) {
    return waiting.operation == operation && waiting.round.purpose == operation_kind::write;
  });
  stop_waiting(queries_, operation);
  stop_waiting(stores_, operation);
  return is_write ? effect::possible : effect::none;
}

void abd::store(operation_id operation, const store_message& message, outbox& out) {
  adopt_if_newer(message);
  out.broadcast(message);
  const bool is_read = message.round.purpose == operation_kind::read;
  stores_.push_back(
    {operation, message.round, quorum{members_}, is_read ? message.value : value{}});
  on_ack({members_.self, message.round}, out);
}

void abd::adopt_if_newer(const store_message& message) {
  if (message.version > version_) {
    version_ = message.version;
    value_ = message.value;
  }
}

} // namespace onetrip
