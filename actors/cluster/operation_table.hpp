#pragma once

#include "actors/cluster/register_table.hpp"

#include <map>
#include <set>

namespace onetrip {

/// Runs clients' operations on a node's registers, and hands peers' messages to their protocols.
class operation_table {
public:
  /// One operation of a protocol. Reads that wait together share one, which begins after them all.
  struct run {
    register_table::entry* target = nullptr;
    /// That of its READ, if it sent one.
    std::optional<round_id> round;
    std::set<operation_id> operations;
    /// It has had n - t STATEs, and could not return at once.
    bool was_held_up = false;
  };

  using reply = std::pair<operation_id, named_reply>;

  explicit operation_table(register_table& registers) : registers_(registers) {}

  /// Nothing is sent before `start_waiting`.
  void submit(operation_id id, named_request request);

  /// Starts waiting operations, as far as their registers have room.
  void start_waiting();

  /// Ends an operation with `no_majority`, `outcome_unknown` or `no_change`, as far as it got. A
  /// version that it has written stays.
  named_reply give_up(operation_id id);

  void on_write(process_id from, const write_entry& entry);
  void on_state(process_id from, const state_entry& entry);

  /// A WRITE from a store that counts in no quorum.
  void on_copy(const write_entry& entry);

  void on_saved(const register_table::saved_version& saved);

  std::vector<reply> take_replies() { return std::exchange(replies_, {}); }

  /// In the order of their start.
  const std::map<operation_id, run>& runs() const { return runs_; }

  /// Of the registers on which something is pending or watching.
  std::set<std::string> active_names() const;

  std::size_t size() const { return operations_.size(); }

  std::uint64_t reads_held_up() const { return reads_held_up_; }

private:
  /// A protocol looks at each of its waits after each message, so it gets few at a time.
  static constexpr std::size_t max_runs_of_a_register = 64;

  struct operation {
    named_request request;
    std::optional<operation_id> run;
  };

  struct activity {
    std::set<operation_id> waiting_reads;
    std::set<operation_id> waiting_writes;
    std::size_t runs = 0;
    /// These have read `watched`, and wait for another stable version.
    std::set<operation_id> watchers;
    version watched;
  };

  void start(register_table::entry& target, activity& state, std::set<operation_id> operations);
  bool is_old_news(const std::string& name, version told) const;
  void settle(register_table::entry& target);
  void finish_run(operation_id id, activity& state);
  void succeed(operation_id id, const cumulative& protocol);
  void tidy(register_table::entry& target);

  register_table& registers_;
  std::unordered_map<operation_id, operation> operations_;
  std::map<operation_id, run> runs_;
  std::uint64_t runs_started_ = 0;
  std::uint64_t reads_held_up_ = 0;
  std::unordered_map<const register_table::entry*, activity> activities_;
  /// The names with waiting operations and room to start one.
  std::set<std::string> ready_;
  outbox outbox_;
  std::vector<reply> replies_;
};

} // namespace onetrip
