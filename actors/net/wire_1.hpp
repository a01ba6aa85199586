// Wire version 1, which the nodes and clients of release 0.1.0 speak, as today's messages.

#pragma once

#include <caf/fwd.hpp>

#include <cstdint>
#include <span>
#include <vector>

namespace onetrip::net::wire_1 {

/// As in wire.hpp. A version in a reply becomes its digest; no other may have a step.
bool encode(caf::mailbox_element& message, std::vector<char>& out);

caf::mailbox_element_ptr decode(std::uint8_t type, caf::message_id id,
                                std::span<const char> fields);

} // namespace onetrip::net::wire_1
