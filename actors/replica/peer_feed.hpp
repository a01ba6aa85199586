#pragma once

#include "actors/replica/compound_table.hpp"

#include <deque>

namespace onetrip {

/// What a node still has to send to one peer over one link. Batches are made only when the link has
/// room, from the registers as they are on disk then, so a slow peer costs no queue of values.
class peer_feed {
public:
  /// The peer lacks the changes after `received_through`. They follow in the background, while what
  /// operations wait for goes first.
  peer_feed(const register_table& registers, const operation_table& operations,
            const compound_table& compounds, change_number received_through);

  /// From now on it sends READs, since the peer's answers count.
  void start_asking();

  bool is_asking() const { return is_asking_; }

  bool is_catching_up() const { return is_catching_up_; }

  /// Each is false if the peer has far more open than it can have operations.
  bool answer_later(read_batch reads);
  bool answer_later(list_query query);

  void on_receipt(const write_receipt& receipt);

  /// Sends a register at once if it would otherwise wait for the catch-up to get there.
  void hurry(const std::string& name);

  /// Appends at most one batch of each kind, each ending with the entry that passes `batch_bytes`.
  void take(std::size_t batch_bytes, std::vector<node_message>& out);

  /// Whether `take` would append anything.
  bool has_more() const;

  /// The peer has been sent all changes up to this one.
  change_number complete_through() const;

private:
  /// A catch-up keeps to the pace of the peer's disk, so that it fills neither its memory nor the
  /// link in front of what is urgent.
  static constexpr std::uint32_t catch_up_window = 2;

  state_batch take_states(std::size_t batch_bytes);
  write_batch take_new_writes(std::size_t batch_bytes);
  read_batch take_reads(std::size_t batch_bytes);
  write_batch take_catch_up(std::size_t batch_bytes);
  void take_lists(std::vector<node_message>& out);
  void mark(write_batch& batch) const;
  bool has_questions() const;
  bool may_catch_up() const { return is_catching_up_ && unreceipted_ < catch_up_window; }

  const register_table* registers_;
  const operation_table* operations_;
  const compound_table* compounds_;
  std::deque<read_entry> unanswered_;
  std::deque<list_query> unanswered_lists_;
  /// Names to send a WRITE for, out of turn.
  std::set<std::string> urgent_;
  bool is_asking_ = false;
  /// Names to send a READ for: the peer's echo may be what was lost, and it will not echo twice.
  std::set<std::string> probes_;
  /// The last run whose READ was sent, and the last query of a list.
  operation_id asked_through_{};
  std::uint64_t listed_through_ = 0;
  /// It has at least one batch, which tells a new store that there is no more.
  bool is_catching_up_ = true;
  std::uint32_t unreceipted_ = 0;
  change_number caught_up_through_;
  change_number catch_up_end_;
  /// Of the changes since the feed began.
  change_number sent_through_;
};

} // namespace onetrip
