// Each message of an experiment, if they were asked for.

#pragma once

#include "onetrip/ids.hpp"

#include <chrono>
#include <limits>
#include <optional>
#include <vector>

namespace onetrip {

/// WRITE, READ and STATE, and the two that only ABD sends.
enum class message_kind : std::uint8_t { write, read, state, store, ack };

/// A message without its value.
struct message_label {
  message_kind kind{};
  round_id round;
  onetrip::version version;
};

/// In place of the index of the message that caused a send, when an invocation did.
inline constexpr std::uint32_t no_cause = std::numeric_limits<std::uint32_t>::max();

struct message_record {
  process_id from{};
  process_id to{};
  message_label label;
  /// Serialised, without CAF's framing. 0 in a simulation.
  std::uint32_t bytes = 0;
  /// The index of the message whose handler sent this one.
  std::uint32_t cause = no_cause;
  /// Its handler ended the receiver's operation.
  bool ends_operation = false;
  std::chrono::nanoseconds sent{};
  /// Empty if it was lost, or arrived after the trace was full.
  std::optional<std::chrono::nanoseconds> received;
};

struct message_trace {
  /// About 150 MB.
  static constexpr std::size_t capacity = 2'000'000;

  std::vector<message_record> messages;
  /// From then on, messages may be missing.
  std::optional<std::chrono::nanoseconds> full_at;
};

} // namespace onetrip
