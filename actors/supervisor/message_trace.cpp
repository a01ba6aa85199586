#include "actors/supervisor/message_trace.hpp"

#include <map>

namespace onetrip {

using std::chrono::nanoseconds;

void shift(message_log& log, nanoseconds offset) {
  for (auto& send : log.sends)
    send.time += offset;
  for (auto& receipt : log.receipts)
    receipt.time += offset;
  if (log.full_at != nanoseconds::max())
    log.full_at += offset;
}

message_trace join_logs(const std::vector<message_log>& logs, nanoseconds start) {
  message_trace trace;
  // Equal keys keep the order of insertion, so this is a queue for each link.
  std::multimap<std::pair<process_id, process_id>, std::uint32_t> in_flight;
  for (const auto& log : logs) {
    for (const auto& send : log.sends) {
      in_flight.emplace(std::pair{log.process, send.to}, trace.messages.size());
      trace.messages.push_back(
        {log.process, send.to, send.label, send.bytes, no_cause, false, send.time - start, {}});
    }
    if (log.full_at != nanoseconds::max())
      trace.full_at = std::min(trace.full_at.value_or(nanoseconds::max()), log.full_at - start);
  }

  auto next_send = trace.messages.begin();
  for (const auto& log : logs) {
    std::vector<std::uint32_t> received(log.receipts.size(), no_cause);
    for (std::size_t index = 0; index < log.receipts.size(); ++index) {
      const auto& receipt = log.receipts[index];
      const auto [oldest, end] = in_flight.equal_range({receipt.from, log.process});
      if (oldest == end) // the sender's log was full
        continue;
      received[index] = oldest->second;
      trace.messages[oldest->second].received = receipt.time - start;
      trace.messages[oldest->second].ends_operation = receipt.ends_operation;
      in_flight.erase(oldest);
    }
    for (const auto& send : log.sends)
      (next_send++)->cause = send.cause == no_cause ? no_cause : received.at(send.cause);
  }
  return trace;
}

} // namespace onetrip
