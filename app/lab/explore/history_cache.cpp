#include "app/lab/explore/history_cache.hpp"

#include "app/history/checker.hpp"
#include "app/lab/experiment/recorded_history.hpp"

#include <algorithm>

namespace onetrip::explore {
namespace {

bool is_open(const operation_record& operation) {
  return operation.outcome == operation_outcome::stuck;
}

std::uint64_t events_in(const std::vector<operation_record>& operations) {
  return 2 * operations.size()
         - static_cast<std::uint64_t>(std::ranges::count_if(operations, is_open));
}

} // namespace

history_cache::history_cache(std::size_t processes) {
  entries_.emplace_back().processes.resize(processes);
}

history_cache::history_id history_cache::invoke(history_id before, process_id process,
                                                operation_kind kind, const value& written) {
  const auto [known, is_new] = transitions_.try_emplace({before, process, kind, {}});
  if (!is_new)
    return known->second;
  auto next = entries_[before];
  next.operations.push_back(
    {process, kind, operation_outcome::stuck, written, {events_in(next.operations)}, {}});
  auto& facts = next.processes.at(index_of(process));
  facts.open = kind;
  ++(kind == operation_kind::write ? facts.writes : facts.reads);
  ++(kind == operation_kind::write ? next.writes : next.reads);
  return known->second = intern(std::move(next));
}

history_cache::history_id history_cache::complete(history_id before, process_id process,
                                                  const value& result) {
  const auto [known, is_new] = transitions_.try_emplace({before, process, std::nullopt, result});
  if (!is_new)
    return known->second;
  auto next = entries_[before];
  const auto open = std::ranges::find_if(
    next.operations, [&](const auto& each) { return each.process == process && is_open(each); });
  if (open == next.operations.end())
    throw std::logic_error{"a process ended an operation that it did not have"};
  open->ended.position = events_in(next.operations);
  open->outcome = operation_outcome::completed;
  if (open->kind == operation_kind::read)
    open->value = result;
  next.processes.at(index_of(process)).open.reset();
  return known->second = intern(std::move(next));
}

history_cache::history_id history_cache::intern(entry candidate) {
  const auto processes = candidate.processes.size();
  std::vector<abstract_operation> key;
  key.reserve(candidate.operations.size());
  for (const auto& operation : candidate.operations) {
    std::vector<std::uint32_t> ended_before(processes);
    for (const auto& other : candidate.operations)
      if (!is_open(other) && other.ended.position < operation.invoked.position)
        ++ended_before[index_of(other.process)];
    key.push_back({operation.process, std::move(ended_before), operation.kind, operation.outcome,
                   operation.value});
  }
  std::ranges::sort(key);
  bytes_ += 96; // the transition that led here
  const auto [known, is_new] = ids_.try_emplace(std::move(key), static_cast<history_id>(size()));
  if (is_new) {
    candidate.is_atomic =
      history::check(history_of(record_of(candidate.operations))).atomic == true;
    bytes_ += 256 + 12 * processes + candidate.operations.size() * (208 + 4 * processes);
    entries_.push_back(std::move(candidate));
  }
  return known->second;
}

run_record record_of(std::vector<operation_record> operations) {
  auto position = events_in(operations);
  for (auto& operation : operations)
    if (is_open(operation))
      operation.ended.position = position++;
  run_record record;
  record.operations = std::move(operations);
  return record;
}

} // namespace onetrip::explore
