// This folder has the paper's algorithm and its variants, each a copyable value with no CAF, clock
// or I/O.

#pragma once

#include "actors/protocol/outbox.hpp"
#include "actors/protocol/quorum.hpp"
#include "actors/protocol/sequence_set.hpp"

#include <map>

namespace onetrip {

/// One process of the paper's Figure 1, with the paper's names. Process 0 is the writer.
class figure1 {
public:
  explicit figure1(const membership& members) : members_(members) {}

  /// Lines 1 to 3.
  void write(operation_id operation, const value& v, outbox& out);

  /// Lines 4 to 6.
  void read(operation_id operation, outbox& out);

  /// Lines 7 to 11.
  void on_write(const write_message& message, outbox& out);

  /// Line 12.
  void on_read(const read_message& message, outbox& out) const;

  /// No clause in the paper: it feeds the wait of line 5.
  void on_state(const state_message& message, outbox& out);

  effect abandon(operation_id operation);

  auto operator<=>(const figure1&) const = default;

protected:
  static constexpr process_id writer{0};

  /// STATE(rsn, wsn_i), still without a value.
  state_message state_for(round_id round) const;

  const value& reg() const { return reg_; }

private:
  struct waiting_write {
    operation_id operation;
    sequence_number wsn;

    auto operator<=>(const waiting_write&) const = default;
  };

  struct waiting_read {
    operation_id operation;
    round_id round;
    /// Empty for the writer's read, which asks nobody.
    std::optional<quorum> states;
    sequence_number maxwsn;

    auto operator<=>(const waiting_read&) const = default;
  };

  void broadcast_write(sequence_number wsn, const value& v, outbox& out);
  void count_write(process_id from, sequence_number wsn, const value& v);
  void end_waits(outbox& out);

  membership members_;
  value reg_;
  sequence_number wsn_ = 0;
  sequence_number swsn_ = 0;
  value res_;
  std::uint64_t rsn_ = 0;
  /// Line 8's "done".
  sequence_set broadcast_;
  /// Line 9's senders, only above swsn: line 10 ignores the rest.
  std::map<sequence_number, quorum> senders_;
  std::vector<waiting_write> writes_;
  std::vector<waiting_read> reads_;
};

} // namespace onetrip
