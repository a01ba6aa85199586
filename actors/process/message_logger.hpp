#pragma once

#include "messages/message_log.hpp"

namespace onetrip {

/// Fills a process's `message_log` until it has `capacity` entries.
class message_logger {
public:
  message_logger(process_id self, std::size_t capacity) : room_(capacity) { log_.process = self; }

  void note_invocation() { cause_ = no_cause; }

  void note_receipt(const logged_receipt& receipt) {
    if (!take_room(receipt.time))
      return;
    cause_ = static_cast<std::uint32_t>(log_.receipts.size());
    log_.receipts.push_back(receipt);
  }

  void note_send(process_id to, const peer_message& message, std::uint32_t bytes,
                 std::chrono::nanoseconds time) {
    if (take_room(time))
      log_.sends.push_back({to, label_of(message), bytes, cause_, time});
  }

  message_log finish() && { return std::move(log_); }

private:
  bool take_room(std::chrono::nanoseconds time) {
    if (room_ == 0) {
      log_.full_at = std::min(log_.full_at, time);
      return false;
    }
    --room_;
    return true;
  }

  message_log log_;
  std::size_t room_;
  std::uint32_t cause_ = no_cause;
};

} // namespace onetrip
