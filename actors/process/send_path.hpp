#pragma once

#include "actors/protocol/outbox.hpp"
#include "actors/protocol/quorum.hpp"
#include "messages/control.hpp"
#include "onetrip/experiment.hpp"

namespace onetrip {

/// Turns an outbox into single messages and counts them. A kill lands only between handlers, so
/// this is also where a crash cuts a broadcast short.
class send_path {
public:
  send_path(const membership& members, std::optional<send_limit> limit) : limit_(limit) {
    traffic_.process = members.self;
    traffic_.sent_to.resize(members.n);
    for (std::size_t index = 0; index < members.n; ++index)
      if (process_at(index) != members.self)
        others_.push_back(process_at(index));
  }

  /// Calls `send(to, message)` for each message. False if the process must crash now.
  template <class Send>
  bool transmit(const outbox& out, Send send) {
    for (const auto& [to, message] : out.sends) {
      const auto purpose = purpose_of(message);
      const std::size_t copies = to ? 1 : others_.size();
      std::size_t sent = 0;
      for (; sent < copies && !is_spent(purpose); ++sent) {
        const auto receiver = to ? *to : others_[sent];
        send(receiver, message);
        count(receiver, purpose);
      }
      if (copies > 0 && is_spent(purpose)) {
        traffic_.unsent_copies = to ? 0 : copies - sent;
        return false;
      }
    }
    return true;
  }

  void limit_to(std::optional<send_limit> limit) { limit_ = limit; }

  /// The receivers of a broadcast, in the order of sending. The paper leaves that order open.
  std::vector<process_id>& broadcast_order() { return others_; }

  void count_received() { ++traffic_.received; }

  const traffic& so_far() const { return traffic_; }

private:
  void count(process_id receiver, operation_kind purpose) {
    ++traffic_.sent_to.at(index_of(receiver));
    ++(purpose == operation_kind::write ? traffic_.sent_for_writes : traffic_.sent_for_reads);
  }

  bool is_spent(operation_kind purpose) const {
    if (!limit_)
      return false;
    if (limit_->writes_only)
      return purpose == operation_kind::write && traffic_.sent_for_writes >= limit_->sends;
    return traffic_.sent_for_writes + traffic_.sent_for_reads >= limit_->sends;
  }

  std::optional<send_limit> limit_;
  std::vector<process_id> others_;
  traffic traffic_;
};

} // namespace onetrip
