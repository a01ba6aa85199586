#include "app/experiment/summary.hpp"

#include "app/experiment/recorded_history.hpp"

#include <algorithm>

namespace onetrip {
namespace {

operation_figures figures_of(const run_record& record, operation_kind kind) {
  operation_figures result;
  result.messages =
    kind == operation_kind::write ? record.messages_for_writes : record.messages_for_reads;
  std::vector<std::chrono::nanoseconds> times;
  for (const auto& operation : record.operations) {
    if (operation.kind != kind)
      continue;
    if (operation.outcome != operation_outcome::failed)
      ++result.begun;
    if (operation.outcome == operation_outcome::completed)
      times.push_back(operation.ended.time - operation.invoked.time);
  }
  result.completed = times.size();
  if (times.empty())
    return result;
  const auto middle = times.begin() + (std::ssize(times) - 1) / 2;
  std::ranges::nth_element(times, middle);
  result.median = *middle;
  result.longest = std::ranges::max(times);
  return result;
}

} // namespace

summary summarise(const experiment& setup, const run_record& record) {
  summary result;
  result.setup = setup;
  result.writes = figures_of(record, operation_kind::write);
  result.reads = figures_of(record, operation_kind::read);
  result.crashes = record.crashes;
  std::ranges::sort(result.crashes, {}, &crash_record::victim);
  for (const auto& operation : record.operations) {
    if (operation.outcome == operation_outcome::stuck)
      result.stuck.push_back(operation);
    if (operation.outcome == operation_outcome::completed)
      result.duration = std::max(result.duration, operation.ended.time);
  }
  result.verdict = history::check(history_of(record));
  return result;
}

} // namespace onetrip
