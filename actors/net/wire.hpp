// CAF messages as frames, in the wire version that a connection has agreed on.

#pragma once

#include <caf/fwd.hpp>

#include <cstdint>
#include <span>
#include <vector>

namespace onetrip::net {

/// False, with `out` unchanged, for a message that does not cross a network. So nobody can send
/// CAF's own messages, such as a kill, to another host.
bool encode(caf::mailbox_element& message, std::uint8_t wire, std::vector<char>& out);

/// Null if the frame is malformed. The result has no sender yet.
caf::mailbox_element_ptr decode(std::span<const char> frame, std::uint8_t wire);

} // namespace onetrip::net
