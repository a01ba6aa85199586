// CAF messages as frames: a type byte, CAF's message id, and the fields as CAF serialises them.

#pragma once

#include <caf/fwd.hpp>

#include <span>
#include <vector>

namespace onetrip::net {

/// False, with `out` unchanged, for a message that does not cross a network. So nobody can send
/// CAF's own messages, such as a kill, to another host.
bool encode(caf::mailbox_element& message, std::vector<char>& out);

/// Null if the frame is malformed. The result has no sender yet.
caf::mailbox_element_ptr decode(std::span<const char> frame);

} // namespace onetrip::net
