#include "actors/net/wire.hpp"

#include "actors/caf_versions/message_types.hpp"
#include "actors/net/message_frame.hpp"
#include "actors/net/wire_1.hpp"

#include <caf/sec.hpp>

namespace onetrip::net {
namespace {

/// A type's place here is its byte on the wire.
using wire_types =
  std::tuple<hello, request_batch, reply_batch, write_batch, read_batch, state_batch, write_receipt,
             stamp, list_query, list_answer, accept_loss_request, status_request, status_reply,
             write_message, read_message, state_message, store_message, ack_message, read_request,
             write_request, read_reply, census_request, traffic, crash_order, message_log,
             launch_request, launch_reply, host_setup, host_ready, host_addresses, host_hello,
             client_reply, write_reply, order_reply, proposal_batch, vote_batch, notice_request,
             notice, handover_request, handover_reply>;

/// Followed by an `errc`, or by 0 for a request that its receiver never saw.
constexpr std::uint8_t error_type = 255;

std::uint8_t code_of(const caf::error& error) {
  if (error == caf::sec::request_receiver_down)
    return 0;
  return static_cast<std::uint8_t>(errc_of(error).value_or(errc::outcome_unknown));
}

caf::error error_of(std::uint8_t code) {
  return code == 0 ? caf::make_error(caf::sec::request_receiver_down)
                   : make_error(static_cast<errc>(code));
}

} // namespace

bool encode(caf::mailbox_element& message, std::uint8_t wire, std::vector<char>& out) {
  if (wire == 1)
    return wire_1::encode(message, out);
  auto& content = message.content();
  const auto id = message.mid.integer_value();
  if (message.mid.is_response() && content.match_elements<caf::error>())
    return append_message<todays_layout>(error_type, id, code_of(content.get_as<caf::error>(0)),
                                         out);
  return any_type_of<wire_types>([&]<class T>(std::uint8_t type, T*) {
    return content.match_elements<T>()
           && append_message<todays_layout>(type, id, content.get_as<T>(0), out);
  });
}

caf::mailbox_element_ptr decode(std::span<const char> frame, std::uint8_t wire) {
  message_head head{};
  if (frame.size() < sizeof head)
    return nullptr;
  std::memcpy(&head, frame.data(), sizeof head);
  const auto rest = frame.subspan(sizeof head);
  // CAF picks a mailbox queue by the id's category, and trusts what it finds in its stream queues.
  const caf::message_id id{head.id.value()};
  if (!id.is_normal_message())
    return nullptr;
  if (wire == 1)
    return wire_1::decode(head.type, id, rest);
  if (head.type == error_type && id.is_response()) {
    const auto code = fields_in<todays_layout, std::uint8_t>(rest);
    return code ? any_caf::envelope(nullptr, id, error_of(*code)) : nullptr;
  }
  caf::mailbox_element_ptr result;
  any_type_of<wire_types>([&]<class T>(std::uint8_t type, T*) {
    if (type != head.type)
      return false;
    if (auto fields = fields_in<todays_layout, T>(rest))
      result = any_caf::envelope(nullptr, id, std::move(*fields));
    return true;
  });
  return result;
}

} // namespace onetrip::net
