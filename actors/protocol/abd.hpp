#pragma once

#include "actors/protocol/outbox.hpp"
#include "actors/protocol/quorum.hpp"

namespace onetrip {

/// One process of Attiya, Bar-Noy and Dolev's single-writer register, the paper's baseline.
class abd {
public:
  enum class write_back : std::uint8_t { always, unless_agreed };

  abd(const membership& members, write_back policy) : members_(members), policy_(policy) {}

  void write(operation_id operation, const value& v, outbox& out);
  void read(operation_id operation, outbox& out);

  void on_read(const read_message& message, outbox& out) const;
  void on_state(const state_message& message, outbox& out);
  void on_store(const store_message& message, outbox& out);
  void on_ack(const ack_message& message, outbox& out);

  effect abandon(operation_id operation);

  auto operator<=>(const abd&) const = default;

private:
  /// A read's first round trip.
  struct waiting_query {
    operation_id operation;
    round_id round;
    quorum states;
    version newest;
    value newest_value;
    bool agreed = true;

    auto operator<=>(const waiting_query&) const = default;
  };

  /// A write, or a read's second round trip.
  struct waiting_store {
    operation_id operation;
    round_id round;
    quorum acks;
    value result;

    auto operator<=>(const waiting_store&) const = default;
  };

  void store(operation_id operation, const store_message& message, outbox& out);
  void adopt_if_newer(const store_message& message);

  membership members_;
  write_back policy_;
  version version_;
  value value_;
  std::uint64_t rounds_ = 0;
  std::vector<waiting_query> queries_;
  std::vector<waiting_store> stores_;
};

} // namespace onetrip
