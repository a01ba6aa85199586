#include "app/lab/experiment/summary.hpp"

#include "actors/protocol/quorum.hpp"
#include "app/lab/experiment/recorded_history.hpp"

#include <algorithm>

namespace onetrip {
namespace {

using std::chrono::nanoseconds;

int severity_of(const notable_run& run) {
  if (run.conflict)
    return 2;
  return run.stuck.empty() ? 0 : 1;
}

} // namespace

void summariser::add(std::uint64_t seed, const run_record& record) {
  const auto longest_before = total_.reads.longest;
  notable_run run{seed, record.crashes, {}, {}};
  std::ranges::sort(run.crashes, {}, &crash_record::victim);
  nanoseconds last_completion{};
  for (const auto& operation : record.operations) {
    add_operation(seed, operation);
    if (operation.outcome == operation_outcome::stuck)
      run.stuck.push_back(operation);
    if (operation.outcome == operation_outcome::completed)
      last_completion = std::max(last_completion, operation.ended.time);
  }
  auto verdict = history::check(history_of(record));
  if (!verdict.conflicts.empty())
    run.conflict = std::move(verdict.conflicts.front());
  if (verdict.atomic != true && total_.atomic != false)
    total_.atomic = verdict.atomic;

  total_.duration += last_completion;
  total_.writes.messages += record.messages_for_writes;
  total_.reads.messages += record.messages_for_reads;
  total_.stuck += run.stuck.size();
  for (const auto& crash : run.crashes)
    total_.crashed.insert(crash.victim);
  total_.lost_majority |= run.crashes.size() > tolerated_crashes(total_.setup.options.processes);
  if (severity_of(run) > 0)
    ++total_.failed_runs;
  const bool is_slowest = total_.failed_runs == 0 && total_.reads.longest > longest_before;
  if (++total_.runs == 1 || is_slowest || severity_of(run) > severity_of(total_.notable))
    total_.notable = std::move(run);
}

summary summariser::finish() && {
  total_.writes.median = write_times_.sorted().median();
  total_.reads.median = read_times_.sorted().median();
  for (const auto& times : region_times_)
    total_.reads_by_region.push_back(times.sorted());
  return std::move(total_);
}

void summariser::add_operation(std::uint64_t seed, const operation_record& operation) {
  const bool is_write = operation.kind == operation_kind::write;
  auto& figures = is_write ? total_.writes : total_.reads;
  if (operation.outcome != operation_outcome::never_begun)
    ++figures.begun;
  if (operation.outcome != operation_outcome::completed)
    return;
  (is_write ? write_times_ : read_times_).add(operation.duration());
  if (!is_write && !region_times_.empty())
    region_times_.at(index_of(operation.process)).add(operation.duration());
  if (++figures.completed == 1 || operation.duration() > figures.longest) {
    figures.longest = operation.duration();
    figures.longest_seed = seed;
  }
}

summary summarise(const experiment& setup, const run_record& record) {
  summariser single{setup};
  single.add(setup.seed, record);
  return std::move(single).finish();
}

} // namespace onetrip
