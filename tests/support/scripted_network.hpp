#pragma once

#include "actors/protocol/algorithms.hpp"
#include "onetrip/run_record.hpp"

#include <functional>
#include <string>

namespace onetrip::test {

/// Protocols joined by a network that delivers only what a test tells it to.
class scripted_network {
public:
  struct envelope {
    std::size_t from;
    std::size_t to;
    peer_message message;
    double sent_at;
  };

  explicit scripted_network(const register_options& options);

  operation_id write(std::size_t process, const std::string& bytes);
  operation_id read(std::size_t process);
  effect abandon(operation_id operation);

  /// Delivers the oldest message of that kind on each link. Throws if there is none.
  template <class Message>
  void deliver(std::size_t from, std::initializer_list<std::size_t> receivers) {
    for (const auto to : receivers)
      deliver_at(find(from, to, peer_message{Message{}}.index()));
  }

  void deliver_at(std::size_t index);

  /// Until no message is left.
  void deliver_all();

  /// The victim receives nothing more, and its WRITEs in flight to `unreached` are lost.
  void crash(std::size_t victim, std::initializer_list<std::size_t> unreached = {});

  /// Moves the clock, in units of Δ, after delivering what would otherwise take longer than Δ.
  void advance_to(double time);

  /// "waiting", "done" for a write, or what a read returned: the bytes or "absent".
  std::string state_of(operation_id operation) const;

  /// Of a completed operation, in units of Δ.
  double delays_of(operation_id operation) const;

  const std::vector<envelope>& in_flight() const { return in_flight_; }
  std::size_t messages_sent() const { return messages_sent_; }

  /// What is still open counts as stuck.
  run_record record() const;

private:
  operation_id invoke(std::size_t process, operation_kind kind, const value& v);
  std::size_t find(std::size_t from, std::size_t to, std::size_t kind) const;
  void carry_out(std::size_t process);
  void end(operation_id operation, operation_outcome outcome);
  moment next_moment();

  std::vector<any_protocol> processes_;
  std::vector<bool> is_crashed_;
  outbox outbox_;
  std::vector<envelope> in_flight_;
  std::vector<operation_record> operations_;
  std::size_t messages_sent_ = 0;
  std::uint64_t events_ = 0;
  double now_ = 0;
};

} // namespace onetrip::test
