// What a frame has in every wire version: a type byte, CAF's message id, and the fields.

#pragma once

#include "messages/field_codec.hpp"

#include <boost/endian/buffers.hpp>

#include <cstring>

namespace onetrip::net {

struct message_head {
  std::uint8_t type;
  boost::endian::big_uint64_buf_t id;
};

template <class Layout, class Fields>
bool append_message(std::uint8_t type, std::uint64_t id, const Fields& fields,
                    std::vector<char>& out) {
  const message_head head{type, boost::endian::big_uint64_buf_t{id}};
  const auto* bytes = reinterpret_cast<const char*>(&head);
  out.insert(out.end(), bytes, bytes + sizeof head);
  field_writer<Layout>{out}(fields);
  return true;
}

/// Empty unless the bytes are exactly these fields.
template <class Layout, class Fields>
std::optional<Fields> fields_in(std::span<const char> bytes) {
  field_reader<Layout> source{bytes};
  Fields fields{};
  source(fields);
  return source.is_complete() ? std::optional{std::move(fields)} : std::nullopt;
}

/// Calls `visit(place, null pointer to that type)` for the types of a tuple until it returns true.
template <class Types, class Visitor>
bool any_type_of(Visitor visit) {
  return [&]<std::size_t... Index>(std::index_sequence<Index...>) {
    return (visit(std::uint8_t{Index}, static_cast<std::tuple_element_t<Index, Types>*>(nullptr))
            || ...);
  }(std::make_index_sequence<std::tuple_size_v<Types>>{});
}

} // namespace onetrip::net
