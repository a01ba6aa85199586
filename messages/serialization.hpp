// How messages serialise. `inspect` differs between CAF versions, so it stays out of the structs.

#pragma once

#include "messages/client.hpp"
#include "messages/control.hpp"
#include "messages/message_log.hpp"
#include "messages/peer.hpp"

#include <caf/binary_serializer.hpp>
#include <caf/error.hpp>
#include <caf/meta/load_callback.hpp>
#include <caf/meta/type_name.hpp>

namespace onetrip {

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, value& x) {
  bool present = x.bytes().has_value();
  std::string bytes{x.bytes().value_or("")};
  auto assign = [&] {
    x = present ? value{std::move(bytes)} : value{};
    return caf::error{};
  };
  return f(present, bytes, caf::meta::load_callback(assign));
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, version& x) {
  return f(x.sequence, x.writer);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, round_id& x) {
  return f(x.number, x.purpose);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, write_message& x) {
  return f(caf::meta::type_name("WRITE"), x.from, x.version, x.value);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, read_message& x) {
  return f(caf::meta::type_name("READ"), x.from, x.round, x.stable);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, state_message& x) {
  return f(caf::meta::type_name("STATE"), x.from, x.round, x.version, x.value);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, store_message& x) {
  return f(caf::meta::type_name("STORE"), x.from, x.round, x.version, x.value);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, ack_message& x) {
  return f(caf::meta::type_name("ACK"), x.from, x.round);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, read_request& x) {
  return f(caf::meta::type_name("read_request"), x.timeout);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, write_request& x) {
  return f(caf::meta::type_name("write_request"), x.value, x.timeout);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, operation_reply& x) {
  return f(caf::meta::type_name("operation_reply"), x.value);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, census_request& /*unused*/) {
  return f(caf::meta::type_name("census_request"));
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, crash_order& /*unused*/) {
  return f(caf::meta::type_name("crash_order"));
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, traffic& x) {
  return f(caf::meta::type_name("traffic"), x.process, x.sent_for_writes, x.sent_for_reads,
           x.sent_to, x.received, x.unsent_copies);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, logged_send& x) {
  return f(x.to, x.label.kind, x.label.round, x.label.version, x.bytes, x.cause, x.time);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, logged_receipt& x) {
  return f(x.from, x.ends_operation, x.time);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, message_log& x) {
  return f(caf::meta::type_name("message_log"), x.process, x.sends, x.receipts, x.full_at);
}

/// The bytes of a message's fields on the wire. CAF adds its own framing.
template <class Message>
std::uint32_t serialized_size(Message message) {
  std::vector<char> bytes;
  caf::binary_serializer{nullptr, bytes}(message);
  return static_cast<std::uint32_t>(bytes.size());
}

} // namespace onetrip
