// GCC cannot see that CAF 0.17 fills each element of a vector before it inserts it.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include "actors/caf_versions/message_types.hpp"

#include <caf/binary_serializer.hpp>

#if ONETRIP_CAF_MAJOR >= 1
#include <caf/init_global_meta_objects.hpp>
#endif

namespace onetrip {

#if ONETRIP_CAF_MAJOR == 0

void any_caf::add_message_types(caf::actor_system_config& config) {
#define ONETRIP_ADD(type) config.add_message_type<type>("onetrip::" #type);
  ONETRIP_FOR_EACH_CAF_MESSAGE(ONETRIP_ADD)
  ONETRIP_ADD(read_request)
  ONETRIP_ADD(read_reply)
  ONETRIP_ADD(write_request)
  ONETRIP_ADD(write_reply)
  ONETRIP_ADD(crash_order)
  ONETRIP_ADD(register_actor)
  ONETRIP_ADD(process_actor)
  config.add_error_category(caf::atom("onetrip"),
                            [](std::uint8_t code, caf::atom_value, const caf::message& context) {
                              return describe(error_with(static_cast<errc>(code), context));
                            });
}

std::uint32_t serialized_size(peer_message message) {
  std::vector<char> bytes;
  std::visit([&](auto& content) { caf::binary_serializer{nullptr, bytes}(content); }, message);
  return static_cast<std::uint32_t>(bytes.size());
}

#else

bool detail::fill_type_table() {
  static_assert(caf::id_block::onetrip_interface::end <= caf::id_block::onetrip_inside::begin
                && caf::id_block::onetrip_inside::end <= ONETRIP_FIRST_TYPE_ID + 200);
  caf::core::init_global_meta_objects();
  caf::init_global_meta_objects<caf::id_block::onetrip_inside>();
  caf::init_global_meta_objects<caf::id_block::onetrip_interface>();
  return true;
}

void any_caf::add_message_types(caf::actor_system_config& /*config*/) {
  // This CAF has one table for all actor systems, and `fill_type_table` has seen to it.
}

std::string to_string(errc code) {
  const auto error = make_error(code);
  return errc_of(error) ? describe(error) : std::to_string(static_cast<int>(code));
}

std::uint32_t serialized_size(peer_message message) {
  caf::byte_buffer bytes;
  std::visit([&](auto& content) { return caf::binary_serializer{bytes}.apply(content); }, message);
  return static_cast<std::uint32_t>(bytes.size());
}

#endif

} // namespace onetrip
