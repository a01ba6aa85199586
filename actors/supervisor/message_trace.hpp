#pragma once

#include "messages/message_log.hpp"

namespace onetrip {

/// Moves a log to another clock.
void shift(message_log& log, std::chrono::nanoseconds offset);

/// Pairs sends with receipts, which works because CAF keeps the order between two actors. Times in
/// the result count from `start`.
message_trace join_logs(const std::vector<message_log>& logs, std::chrono::nanoseconds start);

} // namespace onetrip
