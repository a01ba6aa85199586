#pragma once

#include "actors/cluster/operation_table.hpp"

#include <deque>

namespace onetrip {

/// What a node still has to send to one peer over one link. Batches are made only when the link has
/// room, from the registers as they are then, so a slow peer costs no queue of values.
class peer_feed {
public:
  /// Changes after `acknowledged` may have been lost with an earlier link. They follow in the
  /// background, while what operations wait for goes first.
  peer_feed(const register_table& registers, const operation_table& operations,
            change_number acknowledged);

  /// False if the peer has far more READs open than it can have operations.
  bool answer_later(read_batch reads);

  void note_received(const write_batch& writes);

  /// Sends a register at once if it would otherwise wait for the catch-up to get there.
  void hurry(const std::string& name);

  /// Appends at most one batch of each kind, each ending with the entry that passes `batch_bytes`.
  void take(std::size_t batch_bytes, std::vector<node_message>& out);

  /// Whether `take` would append anything.
  bool has_more() const;

private:
  state_batch take_states(std::size_t batch_bytes);
  write_batch take_new_writes(std::size_t batch_bytes);
  read_batch take_reads(std::size_t batch_bytes);
  write_batch take_catch_up(std::size_t batch_bytes);
  bool is_catching_up() const { return caught_up_through_ < catch_up_end_; }
  change_number complete_through() const;

  const register_table* registers_;
  const operation_table* operations_;
  std::deque<read_entry> unanswered_;
  /// Names to send a WRITE for, out of turn.
  std::set<std::string> urgent_;
  /// Names to send a READ for: the peer's echo may be what was lost, and it will not echo twice.
  std::set<std::string> probes_;
  /// The last run whose READ was sent.
  operation_id asked_through_{};
  change_number caught_up_through_;
  change_number catch_up_end_;
  /// Of the changes since the link came up.
  change_number sent_through_;
  /// It goes along with other messages, unless the peer is catching us up.
  std::optional<change_number> receipt_;
  bool is_receipt_due_ = false;
};

} // namespace onetrip
