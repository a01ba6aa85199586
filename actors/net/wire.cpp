#include "actors/net/wire.hpp"

#include "actors/caf_versions/message_types.hpp"
#include "actors/net/field_codec.hpp"
#include "onetrip/error.hpp"

#include <boost/endian/buffers.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/sec.hpp>

#include <cstring>

namespace onetrip::net {
namespace {

/// A type's place here is its byte on the wire.
using wire_types =
  std::tuple<hello, request_batch, reply_batch, write_batch, read_batch, state_batch, write_receipt,
             stamp, list_query, list_answer, accept_loss_request, status_request, status_reply,
             write_message, read_message, state_message, store_message, ack_message, read_request,
             write_request, read_reply, census_request, traffic, crash_order, message_log,
             launch_request, launch_reply, host_setup, host_ready, host_addresses, host_hello,
             named_reply, write_reply>;

/// Followed by an `errc`, or by 0 for a request that its receiver never saw.
constexpr std::uint8_t error_type = 255;

/// It comes before the fields.
struct message_head {
  std::uint8_t type;
  boost::endian::big_uint64_buf_t id;
};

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
  const auto write = [&](std::uint8_t type, const auto& fields) {
    const message_head head{type, boost::endian::big_uint64_buf_t{message.mid.integer_value()}};
    const auto* bytes = reinterpret_cast<const char*>(&head);
    out.insert(out.end(), bytes, bytes + sizeof head);
    field_writer{out}(fields);
    return true;
  };
  if (message.mid.is_response() && content.match_elements<caf::error>())
    return write(error_type, code_of(content.get_as<caf::error>(0)));
  return any_wire_type([&]<class T>(std::uint8_t type, T*) {
    return content.match_elements<T>() && write(type, content.get_as<T>(0));
  });
}

caf::mailbox_element_ptr decode(std::span<const char> frame) {
  message_head head{};
  if (frame.size() < sizeof head)
    return nullptr;
  std::memcpy(&head, frame.data(), sizeof head);
  field_reader source{frame.subspan(sizeof head)};
  // CAF picks a mailbox queue by the id's category, and trusts what it finds in its stream queues.
  const caf::message_id id{head.id.value()};
  if (!id.is_normal_message())
    return nullptr;
  caf::mailbox_element_ptr result;
  if (head.type == error_type && id.is_response()) {
    std::uint8_t code = 0;
    source(code);
    result = any_caf::envelope(nullptr, id,
                               code == 0 ? caf::make_error(caf::sec::request_receiver_down)
                                         : make_error(static_cast<errc>(code)));
  }
  any_wire_type([&]<class T>(std::uint8_t type, T*) {
    if (type != head.type)
      return false;
    T fields{};
    source(fields);
    result = any_caf::envelope(nullptr, id, std::move(fields));
    return true;
  });
  return source.is_complete() ? std::move(result) : nullptr;
}

} // namespace onetrip::net
