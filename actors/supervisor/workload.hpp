#pragma once

#include "actors/supervisor/experiment.hpp"
#include "actors/supervisor/seeded_random.hpp"
#include "messages/control.hpp"
#include "onetrip/run_record.hpp"

namespace onetrip {

/// Hands out an experiment's operations, one at a time for each process, and records the run.
///
/// Writers draw on one pool of writes and the others on one pool of reads, so live processes take
/// over the share of crashed ones. If all processes write, all read too.
class workload {
public:
  explicit workload(const experiment& setup);

  /// When the next operation of `process` is due, since the start. Each call moves on by one. The
  /// times depend on the seed alone, so a process that is late catches up.
  std::chrono::nanoseconds next_start(process_id process);

  bool has_work_for(process_id process) const { return next_kind(process).has_value(); }

  /// Records the next operation of an idle process. Null if there is none left for it; otherwise
  /// valid until the next call.
  const operation_record* invoke(process_id process, std::chrono::nanoseconds now);

  /// Ends the open operation of `process`. `result` matters only for a read.
  void end(process_id process, operation_outcome outcome, value result,
           std::chrono::nanoseconds now);

  void note_crash(const traffic& last, std::chrono::nanoseconds now);

  /// A process that has an operation left, writers first. The readers take turns.
  std::optional<process_id> next_in_turn() const;

  std::uint64_t operations_begun() const { return writes_begun_ + reads_begun_; }

  bool has_open_operations() const { return open_count_ > 0; }

  /// Ends the run, given what each process has sent.
  run_record finish(const std::vector<traffic>& sent, std::chrono::nanoseconds now) &&;

private:
  struct timetable {
    std::chrono::nanoseconds interval;
    seeded_random random;
    std::optional<std::chrono::nanoseconds> last = std::nullopt;
  };

  std::optional<operation_kind> next_kind(process_id process) const;

  register_options options_;
  std::uint64_t writes_;
  std::uint64_t reads_;
  std::size_t value_bytes_;
  std::uint64_t writes_begun_ = 0;
  std::uint64_t reads_begun_ = 0;
  std::uint64_t next_position_ = 0;
  /// By process, an index into the record's operations.
  std::vector<std::optional<std::size_t>> open_;
  std::size_t open_count_ = 0;
  /// By process; empty if nobody has an interval.
  std::vector<timetable> timetables_;
  run_record record_;
};

} // namespace onetrip
