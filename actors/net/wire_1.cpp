#include "actors/net/wire_1.hpp"

#include "actors/caf_versions/message_types.hpp"
#include "actors/net/message_frame.hpp"
#include "actors/net/wire_1_messages.hpp"
#include "messages/wire_1_digest.hpp"

namespace onetrip::net::wire_1 {
namespace {

constexpr auto release = "0.1.0";

/// A reply does not say of what kind it is, so the ids that we choose do. The id 0 is an order's.
constexpr std::uint64_t ids_for_each = 8;

old_request old_of(const read_name& read) {
  return {.kind = old_kind::read, .name = read.name};
}

old_request old_of(const write_name& write) {
  return {.kind = old_kind::write, .name = write.name, .value = write.value};
}

old_request old_of(const watch_name& watch) {
  return {.kind = old_kind::watch, .name = watch.name, .seen = watch.seen, .era = watch.era};
}

old_request old_of(const read_names& reads) {
  return {.kind = old_kind::read_in_order, .names = reads.names};
}

old_request old_of(const list_names& list) {
  return {.kind = old_kind::list, .range = list.range};
}

/// A session sends no such request here. With no name, an old node would refuse it.
template <class Request>
  requires std::is_same_v<Request, update_name> || std::is_same_v<Request, watch_prefix>
           || std::is_same_v<Request, swap_plan>
old_request old_of(const Request& /*newer*/) {
  return {.kind = old_kind::read};
}

/// No old request has such a reply.
template <class Reply>
  requires std::is_same_v<Reply, readings_found> || std::is_same_v<Reply, update_done>
           || std::is_same_v<Reply, changes_found>
old_reply old_of(const Reply& /*newer*/) {
  return {.error = static_cast<std::uint8_t>(errc::outcome_unknown)};
}

old_reply old_of(const failure& failed) {
  // It would take a code that it does not know for an unknown outcome.
  const auto code = failed.code == errc::not_allowed ? errc::invalid_argument : failed.code;
  return {.error = static_cast<std::uint8_t>(code), .cause = failed.cause};
}

old_reply old_of(const value_found& found) {
  return {.version = wire_1_digest_of(found.version), .value = found.value};
}

old_reply old_of(const write_done& written) {
  return {.version = wire_1_digest_of(written.version)};
}

old_reply old_of(const values_found& found) {
  return {.values = found.values};
}

old_reply old_of(const names_found& page) {
  return {.names = page.names, .next = page.next};
}

old_request to_old(const client_request& request) {
  auto old = std::visit([](const auto& body) { return old_of(body); }, request.body);
  old.id = request.id * ids_for_each + static_cast<std::uint64_t>(old.kind);
  old.timeout = request.timeout;
  old.is_impatient = request.is_impatient;
  return old;
}

std::optional<request_body> body_of(old_request& old) {
  switch (old.kind) {
    case old_kind::read:
      return read_name{std::move(old.name)};
    case old_kind::write:
      return write_name{std::move(old.name), std::move(old.value)};
    case old_kind::watch:
      return watch_name{std::move(old.name), old.seen, old.era};
    case old_kind::read_in_order:
      return read_names{std::move(old.names)};
    case old_kind::list:
      return list_names{std::move(old.range)};
  }
  return std::nullopt;
}

old_reply to_old(const client_reply& reply) {
  auto old = std::visit([](const auto& body) { return old_of(body); }, reply.body);
  old.id = reply.id;
  old.era = reply.era;
  return old;
}

reply_body body_of(old_reply& old) {
  if (old.error != 0)
    return failure{static_cast<errc>(old.error), std::move(old.cause)};
  switch (static_cast<old_kind>(old.id % ids_for_each)) {
    case old_kind::write:
      return write_done{old.version};
    case old_kind::read_in_order:
      return values_found{std::move(old.values)};
    case old_kind::list:
      return names_found{std::move(old.names), std::move(old.next)};
    default:
      return value_found{old.version, std::move(old.value)};
  }
}

client_reply reply_from(old_reply& old) {
  return {body_of(old), old.id / ids_for_each, old.era};
}

old_hello to_old(const hello& greeting) {
  return {greeting.cluster, greeting.configuration.names(), greeting.from, greeting.to};
}

old_reply to_old(const order_reply& reply) {
  const auto code = reply.objection.empty() ? errc{} : errc::invalid_argument;
  return {.error = static_cast<std::uint8_t>(code), .cause = reply.objection};
}

template <class Batch>
  requires std::is_same_v<Batch, request_batch> || std::is_same_v<Batch, reply_batch>
auto to_old(const Batch& batch) {
  std::vector<decltype(to_old(batch.entries.front()))> entries;
  entries.reserve(batch.entries.size());
  for (const auto& each : batch.entries)
    entries.push_back(to_old(each));
  return entries;
}

/// Makes a mailbox element of today's message for what has arrived; null for nonsense.
struct arrival {
  caf::message_id id;

  caf::mailbox_element_ptr operator()(auto& same) const { return holding(std::move(same)); }

  caf::mailbox_element_ptr operator()(old_hello& old) const {
    return holding(
      hello{old.cluster, configuration::of_founders(old.members), old.from, old.to, release});
  }

  caf::mailbox_element_ptr operator()(status_reply& status) const {
    status.release = release;
    return holding(std::move(status));
  }

  caf::mailbox_element_ptr operator()(std::vector<old_request>& entries) const {
    request_batch batch;
    for (auto& old : entries) {
      auto body = body_of(old);
      if (!body)
        return nullptr;
      batch.entries.push_back({std::move(*body), old.timeout, old.id, old.is_impatient});
    }
    return holding(std::move(batch));
  }

  caf::mailbox_element_ptr operator()(std::vector<old_reply>& entries) const {
    reply_batch batch;
    for (auto& old : entries)
      batch.entries.push_back(reply_from(old));
    return holding(std::move(batch));
  }

  caf::mailbox_element_ptr operator()(old_reply& old) const {
    return old.id == 0 ? holding(order_reply{std::move(old.cause)}) : holding(reply_from(old));
  }

  template <class Message>
  caf::mailbox_element_ptr holding(Message&& message) const {
    return any_caf::envelope(nullptr, id, std::forward<Message>(message));
  }
};

/// Today's message, what travels for it, and its type byte.
template <class Today, std::uint8_t Byte, class Old = Today>
struct row {};

using rows =
  std::tuple<row<hello, 0, old_hello>, row<request_batch, 1, std::vector<old_request>>,
             row<reply_batch, 2, std::vector<old_reply>>, row<write_batch, 3>, row<read_batch, 4>,
             row<state_batch, 5>, row<write_receipt, 6>, row<stamp, 7>, row<list_query, 8>,
             row<list_answer, 9>, row<accept_loss_request, 10>, row<status_request, 11>,
             row<status_reply, 12>, row<client_reply, 31, old_reply>,
             row<order_reply, 31, old_reply>>;

} // namespace

bool encode(caf::mailbox_element& message, std::vector<char>& out) {
  auto& content = message.content();
  const auto id = message.mid.integer_value();
  return any_type_of<rows>([&]<class Today, auto Byte, class Old>(auto, row<Today, Byte, Old>*) {
    if (!content.match_elements<Today>())
      return false;
    if constexpr (std::is_same_v<Today, Old>)
      return append_message<layout>(Byte, id, content.get_as<Today>(0), out);
    else
      return append_message<layout>(Byte, id, to_old(content.get_as<Today>(0)), out);
  });
}

caf::mailbox_element_ptr decode(std::uint8_t type, caf::message_id id,
                                std::span<const char> fields) {
  caf::mailbox_element_ptr result;
  any_type_of<rows>([&]<class Today, auto Byte, class Old>(auto, row<Today, Byte, Old>*) {
    if (type != Byte)
      return false;
    if (auto old = fields_in<layout, Old>(fields))
      result = arrival{id}(*old);
    return true;
  });
  return result;
}

} // namespace onetrip::net::wire_1
