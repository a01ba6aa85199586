#include "app/lab/experiment/focus.hpp"

#include "app/lab/experiment/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace onetrip {
namespace {

using std::chrono::nanoseconds;

constexpr std::size_t operations_on_a_page = 3000;
constexpr std::size_t most_crash_landmarks = 8;

/// Of the operations that satisfy `is_part`.
template <class Predicate>
landmark landmark_of(std::string name, const run_record& record, Predicate is_part) {
  landmark result{std::move(name), {nanoseconds::max(), {}}, {}};
  for (std::size_t index = 0; index < record.operations.size(); ++index) {
    const auto& operation = record.operations[index];
    if (!is_part(operation))
      continue;
    result.operations.push_back(index);
    const bool has_ended = operation.outcome != operation_outcome::stuck;
    result.time.from = std::min(result.time.from, operation.invoked.time);
    result.time.until =
      std::max(result.time.until, (has_ended ? operation.ended : operation.invoked).time);
  }
  return result;
}

landmark slowest(const run_record& record, operation_kind kind, nanoseconds longest) {
  bool is_found = false;
  return landmark_of(fmt::format("slowest {}", name_of(kind)), record, [&](const auto& operation) {
    return operation.kind == kind && operation.outcome == operation_outcome::completed
           && operation.duration() == longest && !std::exchange(is_found, true);
  });
}

std::vector<landmark> landmarks_of(const summary& run, const run_record& record) {
  std::vector<landmark> result;
  if (const auto& conflict = run.notable.conflict)
    result.push_back(landmark_of("conflict", record, [&](const operation_record& operation) {
      return std::ranges::count(conflict->operations, operation.invoked.position + 1,
                                &history::operation::invoked)
             > 0;
    }));
  if (!run.notable.stuck.empty())
    result.push_back(landmark_of("stuck operation", record, [&](const operation_record& operation) {
      return operation.invoked.position == run.notable.stuck.front().invoked.position;
    }));
  const auto first_crash = std::ssize(result);
  for (std::size_t index = 0; index < std::min(record.crashes.size(), most_crash_landmarks);
       ++index) {
    const auto& crash = record.crashes[index];
    result.push_back(
      {fmt::format("crash of p{}", index_of(crash.victim)), {crash.time, crash.time}, {}});
  }
  if (run.reads.completed > 0) {
    // Without a delay, a slow read tells of the scheduler and not of the algorithm.
    const bool stands_out =
      run.setup.delay > nanoseconds::zero() && run.reads.longest > run.reads.median * 5 / 4;
    result.insert(stands_out ? result.begin() + first_crash : result.end(),
                  slowest(record, operation_kind::read, run.reads.longest));
  }
  if (run.writes.completed > 0)
    result.push_back(slowest(record, operation_kind::write, run.writes.longest));
  return result;
}

} // namespace

focus focus_of(const summary& run, const run_record& record) {
  focus result{landmarks_of(run, record), {{}, nanoseconds::max()}};
  const auto& operations = record.operations;
  const auto messages = std::max<std::uint64_t>(run.writes.messages + run.reads.messages, 1);
  const auto fitting = std::clamp<std::size_t>(messages_on_a_page * operations.size() / messages, 2,
                                               operations_on_a_page);
  if (operations.size() <= fitting || result.landmarks.empty())
    return result;
  const auto around = result.landmarks.front().time;
  const auto centre = static_cast<std::size_t>(
    std::ranges::partition_point(operations,
                                 [&](const auto& each) { return each.invoked.time < around.until; })
    - operations.begin());
  const auto first = std::min(centre - std::min(centre, fitting / 2), operations.size() - fitting);
  if (first > 0)
    result.window.from = std::min(around.from, operations[first].invoked.time);
  if (first + fitting < operations.size())
    result.window.until = std::max(around.until, operations[first + fitting].invoked.time);
  return result;
}

} // namespace onetrip
