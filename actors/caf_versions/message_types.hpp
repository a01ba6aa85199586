// Whoever sends or handles one of the library's own messages includes this.

#pragma once

#include "actors/caf_versions/differences.hpp"
#include "messages/handover.hpp"
#include "messages/hello.hpp"
#include "messages/orders.hpp"
#include "messages/process_fields.hpp"
#include "messages/requests.hpp"

#include <caf/allowed_unsafe_message_type.hpp>

#include <functional>

namespace onetrip {

/// Work for an actor of this program.
struct errand {
  std::function<void(caf::scheduled_actor*)> run;
};

} // namespace onetrip

// clang-format off
/// These may cross `caf::io`. Their order gives their type ids, so a new one goes last.
#define ONETRIP_FOR_EACH_CAF_MESSAGE(DO)                                                           \
  DO(write_message) DO(read_message) DO(state_message) DO(store_message) DO(ack_message)           \
  DO(process_settings) DO(description_request) DO(process_description) DO(wiring) DO(wiring_reply) \
  DO(census_request) DO(traffic) DO(message_log) DO(process_id)

/// These stay in the program or cross our own links, so CAF need not serialise them.
#define ONETRIP_FOR_EACH_OWN_MESSAGE(DO)                                                           \
  DO(errand) DO(launch_request) DO(launch_reply) DO(host_setup) DO(host_ready) DO(host_addresses)  \
  DO(host_hello) DO(hello) DO(stamp) DO(write_batch) DO(write_receipt) DO(read_batch)              \
  DO(state_batch) DO(list_query) DO(list_answer) DO(client_request) DO(client_reply)               \
  DO(request_batch) DO(reply_batch) DO(status_request) DO(status_reply) DO(accept_loss_request)  \
  DO(order_reply) DO(proposal_batch) DO(vote_batch) DO(notice_request) DO(notice)                  \
  DO(handover_request) DO(handover_reply) DO(file_addresses) DO(file_rules)
// clang-format on

#define ONETRIP_NEVER_SERIALISE(type) CAF_ALLOW_UNSAFE_MESSAGE_TYPE(onetrip::type)
ONETRIP_FOR_EACH_OWN_MESSAGE(ONETRIP_NEVER_SERIALISE)

namespace onetrip {

template <class T>
concept has_fields = requires(T& x) { fields_of(x); };

#if ONETRIP_CAF_MAJOR == 0

template <class Inspector, has_fields T>
typename Inspector::result_type inspect(Inspector& f, T& x) {
  return std::apply(f, fields_of(x));
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, value& x) {
  bool is_present = x.bytes().has_value();
  std::string bytes{x.bytes().value_or("")};
  auto assign = [&] {
    x = is_present ? value{std::move(bytes)} : value{};
    return caf::error{};
  };
  return f(is_present, bytes, caf::meta::load_callback(assign));
}

#else

template <class Inspector, has_fields T>
bool inspect(Inspector& f, T& x) {
  return std::apply([&](auto&... each) { return f.object(x).fields(f.field("field", each)...); },
                    fields_of(x));
}

template <class Inspector, class Enum>
  requires std::is_enum_v<Enum>
bool inspect(Inspector& f, Enum& x) {
  return detail::inspect_as_number(f, x);
}

template <class Inspector>
bool inspect(Inspector& f, value& x) {
  bool is_present = x.bytes().has_value();
  std::string bytes{x.bytes().value_or("")};
  const auto assign = [&] {
    x = is_present ? value{std::move(bytes)} : value{};
    return true;
  };
  return f.object(x).on_load(assign).fields(f.field("is_present", is_present),
                                            f.field("bytes", bytes));
}

#endif

/// The bytes of a message's fields as CAF serialises them. It adds its own framing.
std::uint32_t serialized_size(peer_message message);

} // namespace onetrip

#if ONETRIP_CAF_MAJOR >= 1
#define ONETRIP_ADD_TYPE_ID(type) CAF_ADD_TYPE_ID(onetrip_inside, (onetrip::type))
CAF_BEGIN_TYPE_ID_BLOCK(onetrip_inside, ONETRIP_FIRST_TYPE_ID + 50)
ONETRIP_FOR_EACH_CAF_MESSAGE(ONETRIP_ADD_TYPE_ID)
ONETRIP_FOR_EACH_OWN_MESSAGE(ONETRIP_ADD_TYPE_ID)
CAF_END_TYPE_ID_BLOCK(onetrip_inside)
#endif
