#include "actors/net/wire.hpp"

#include "messages/remote_serialization.hpp"
#include "onetrip/error.hpp"

#include <caf/binary_deserializer.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/sec.hpp>

namespace onetrip::net {
namespace {

/// A type's place here is its byte on the wire.
using wire_types =
  std::tuple<hello, named_request, named_reply, write_batch, read_batch, state_batch, write_receipt,
             stamp, list_query, list_answer, accept_loss_request, status_request, status_reply,
             write_message, read_message, state_message, store_message, ack_message, read_request,
             write_request, operation_reply, census_request, traffic, crash_order, message_log,
             launch_request, launch_reply, host_setup, host_ready, host_addresses, host_hello>;

/// Followed by an `errc`, or by 0 for a request that its receiver never saw.
constexpr std::uint8_t error_type = 255;

/// Calls `visit(type byte, null pointer to that type)` until it returns true.
template <class Visitor>
bool any_wire_type(Visitor visit) {
  return [&]<std::size_t... Index>(std::index_sequence<Index...>) {
    return (
      visit(std::uint8_t{Index}, static_cast<std::tuple_element_t<Index, wire_types>*>(nullptr))
      || ...);
  }(std::make_index_sequence<std::tuple_size_v<wire_types>>{});
}

std::uint8_t code_of(const caf::error& error) {
  if (error == caf::sec::request_receiver_down)
    return 0;
  return static_cast<std::uint8_t>(errc_of(error).value_or(errc::outcome_unknown));
}

} // namespace

bool encode(caf::mailbox_element& message, std::vector<char>& out) {
  auto& content = message.content();
  const auto write = [&](std::uint8_t type, auto& fields) {
    caf::binary_serializer sink{nullptr, out};
    sink.seek(out.size());
    auto id = message.mid.integer_value();
    return !sink(type, id, fields);
  };
  if (content.size() != 1)
    return false;
  if (message.mid.is_response() && content.match_element<caf::error>(0)) {
    auto code = code_of(content.get_as<caf::error>(0));
    return write(error_type, code);
  }
  return any_wire_type([&]<class T>(std::uint8_t type, T*) {
    // The serialiser only reads, but takes no const.
    return content.match_element<T>(0) && write(type, const_cast<T&>(content.get_as<T>(0)));
  });
}

caf::mailbox_element_ptr decode(std::span<const char> frame) {
  caf::binary_deserializer source{nullptr, frame.data(), frame.size()};
  std::uint8_t type = 0;
  std::uint64_t bits = 0;
  if (source(type, bits))
    return nullptr;
  // CAF picks a mailbox queue by the id's category, and trusts what it finds in its stream queues.
  const caf::message_id id{bits};
  if (!id.is_normal_message())
    return nullptr;
  caf::mailbox_element_ptr result;
  if (std::uint8_t code = 0; type == error_type && id.is_response() && !source(code))
    result = caf::make_mailbox_element(nullptr, id, {},
                                       code == 0 ? caf::make_error(caf::sec::request_receiver_down)
                                                 : make_error(static_cast<errc>(code)));
  any_wire_type([&]<class T>(std::uint8_t each, T*) {
    if (T fields{}; each == type && !source(fields))
      result = caf::make_mailbox_element(nullptr, id, {}, std::move(fields));
    return each == type;
  });
  return source.remaining() == 0 ? std::move(result) : nullptr;
}

} // namespace onetrip::net
