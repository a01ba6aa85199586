#pragma once

#include "onetrip/run_record.hpp"

#include <deque>
#include <map>

namespace onetrip::explore {

/// Numbers histories, and checks each one once. Two are the same if they have the same operations
/// and results, and the same operations ended before the same others began.
class history_cache {
public:
  using history_id = std::uint32_t;

  static constexpr history_id empty = 0;

  struct process_facts {
    std::uint32_t writes = 0;
    std::uint32_t reads = 0;
    std::optional<operation_kind> open;
  };

  struct entry {
    /// One order of events that gives this history. Open operations count as stuck.
    std::vector<operation_record> operations;
    std::vector<process_facts> processes;
    std::uint32_t writes = 0;
    std::uint32_t reads = 0;
    bool is_atomic = true;
  };

  explicit history_cache(std::size_t processes);

  /// `written` must be the same whenever the other arguments are.
  history_id invoke(history_id before, process_id process, operation_kind kind,
                    const value& written);

  history_id complete(history_id before, process_id process, const value& result);

  const entry& operator[](history_id history) const { return entries_[history]; }

  std::size_t size() const { return entries_.size(); }

  /// An estimate, on the high side.
  std::size_t bytes() const { return bytes_; }

private:
  struct abstract_operation {
    process_id process{};
    /// By process, how many operations had ended when this one began.
    std::vector<std::uint32_t> ended_before;
    operation_kind kind{};
    operation_outcome outcome{};
    onetrip::value value;

    auto operator<=>(const abstract_operation&) const = default;
  };

  /// An invocation's kind, or empty for a completion with that result.
  using transition = std::tuple<history_id, process_id, std::optional<operation_kind>, value>;

  history_id intern(entry candidate);

  std::deque<entry> entries_;
  std::map<std::vector<abstract_operation>, history_id> ids_;
  std::map<transition, history_id> transitions_;
  std::size_t bytes_ = 0;
};

/// Closes the open operations, so that the checker can read the record.
run_record record_of(std::vector<operation_record> operations);

} // namespace onetrip::explore
