#pragma once

#include "actors/replica/update_table.hpp"

#include <unordered_set>

namespace onetrip {

/// Deletes values whose lifetimes are over. It reads a name that is due, and the STATEs say what
/// the peers' clocks make of it. The deletion is an update of that version, so clocks decide only
/// when it happens, and a write that races it wins.
class expiry_table {
public:
  expiry_table(register_table& registers, operation_table& operations, update_table& updates)
    : registers_(registers), operations_(operations), updates_(updates) {}

  /// The node must be serving.
  void start_waiting();

  /// For an operation that this table has submitted.
  void on_reply(operation_id id, const reply_body& result);

  clock_time next_due() const {
    return open_.size() < max_open ? registers_.next_due() : clock_time::max();
  }

  /// By this node.
  std::uint64_t expired() const { return expired_; }

private:
  /// However many are due, clients' operations queue behind no more than this.
  static constexpr std::size_t max_open = 128;

  register_table& registers_;
  operation_table& operations_;
  update_table& updates_;
  own_ids ids_{submitter::expiries};
  std::unordered_map<operation_id, std::string> open_;
  std::unordered_set<std::string> open_names_;
  std::uint64_t expired_ = 0;
};

} // namespace onetrip
