#pragma once

#include "messages/peer.hpp"

#include <optional>
#include <vector>

namespace onetrip {

/// Chosen by whoever invokes an operation, and handed back when it returns.
enum class operation_id : std::uint64_t {};

/// Whether an operation that was given up can still change the register.
enum class effect : std::uint8_t { none, possible };

/// All that one step of a protocol does to the world. The sends come before the returns, so a
/// process that crashes while sending returns nothing.
struct outbox {
  struct outgoing {
    /// Empty for a broadcast. A protocol handles its own copy at once, so that one is not sent.
    std::optional<process_id> to;
    peer_message message;
  };

  struct completion {
    operation_id operation{};
    /// Absent after a write.
    value result;
  };

  std::vector<outgoing> sends;
  std::vector<completion> completions;

  void send(process_id to, peer_message message) { sends.push_back({to, std::move(message)}); }

  void broadcast(peer_message message) { sends.push_back({std::nullopt, std::move(message)}); }

  void complete(operation_id operation, value result = {}) {
    completions.push_back({operation, std::move(result)});
  }

  void clear() {
    sends.clear();
    completions.clear();
  }
};

} // namespace onetrip
