// What a client asks of a process, and the answers. Failures travel as `caf::error`.

#pragma once

#include "messages/value.hpp"

#include <chrono>

namespace onetrip {

/// A timeout this long or longer never ends.
inline constexpr std::chrono::nanoseconds no_timeout = std::chrono::years{10};

/// Requests carry their timeout because only the process knows how far an operation got.
struct read_request {
  std::chrono::nanoseconds timeout = no_timeout;
};

struct write_request {
  onetrip::value value;
  std::chrono::nanoseconds timeout = no_timeout;
};

/// The value that was read, or absent after a write.
struct operation_reply {
  onetrip::value value;
};

} // namespace onetrip
