// What a process notes of its messages when a run is to be drawn or its bytes counted.

#pragma once

#include "messages/peer.hpp"
#include "onetrip/message_trace.hpp"

#include <chrono>
#include <vector>

namespace onetrip {

/// The two have the same order.
inline message_kind kind_of(const peer_message& message) {
  return static_cast<message_kind>(message.index());
}

inline message_label label_of(const peer_message& message) {
  message_label label{kind_of(message), {0, purpose_of(message)}, {}};
  std::visit(
    [&](const auto& content) {
      if constexpr (requires { content.round; })
        label.round = content.round;
      if constexpr (requires { content.version; })
        label.version = content.version;
    },
    message);
  return label;
}

struct logged_send {
  process_id to{};
  message_label label;
  std::uint32_t bytes = 0;
  /// An index into the same log's receipts.
  std::uint32_t cause = no_cause;
  std::chrono::nanoseconds time{};
};

struct logged_receipt {
  process_id from{};
  bool ends_operation = false;
  std::chrono::nanoseconds time{};
};

/// Times count from the epoch of the process's clock.
struct message_log {
  process_id process{};
  std::vector<logged_send> sends;
  std::vector<logged_receipt> receipts;
  /// When the log became full, if it did.
  std::chrono::nanoseconds full_at = std::chrono::nanoseconds::max();
};

} // namespace onetrip
