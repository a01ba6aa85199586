#pragma once

#include "messages/message_log.hpp"

#include <optional>

namespace onetrip {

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

/// Moves a log to another clock.
void shift(message_log& log, std::chrono::nanoseconds offset);

/// Pairs sends with receipts, which works because CAF keeps the order between two actors. Times in
/// the result count from `start`.
message_trace join_logs(const std::vector<message_log>& logs, std::chrono::nanoseconds start);

} // namespace onetrip
