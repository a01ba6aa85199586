#include "actors/supervisor/workload.hpp"

#include <stdexcept>

namespace onetrip {

using std::chrono::nanoseconds;

workload::workload(const experiment& setup)
  : options_(setup.options), writes_(setup.writes), reads_(setup.reads),
    value_bytes_(setup.value_bytes), open_(setup.options.processes) {
  record_.operations.reserve(writes_ + reads_);
  if (setup.write_interval + setup.read_interval > nanoseconds::zero())
    for (std::size_t index = 0; index < options_.processes; ++index)
      timetables_.push_back({index < options_.writers ? setup.write_interval : setup.read_interval,
                             seeded_random{seed_for(setup.seed, 2 * index + 1)}});
}

nanoseconds workload::next_start(process_id process) {
  if (timetables_.empty())
    return {};
  auto& [interval, random, last] = timetables_.at(index_of(process));
  const nanoseconds drawn{random.below(static_cast<std::uint64_t>(interval.count()) + 1)};
  last = last ? *last + interval / 2 + drawn : drawn;
  return *last;
}

const operation_record* workload::invoke(process_id process, nanoseconds now) {
  const auto kind = next_kind(process);
  if (!kind)
    return nullptr;
  open_.at(index_of(process)) = record_.operations.size();
  ++open_count_;
  auto& operation = record_.operations.emplace_back();
  operation.process = process;
  operation.kind = *kind;
  operation.invoked = {next_position_++, now};
  if (*kind == operation_kind::write) {
    auto bytes = std::to_string(++writes_begun_);
    bytes.resize(std::max(bytes.size(), value_bytes_), '.');
    operation.value = value{std::move(bytes)};
  } else {
    ++reads_begun_;
  }
  return &operation;
}

void workload::end(process_id process, operation_outcome outcome, value result, nanoseconds now) {
  const auto open = std::exchange(open_.at(index_of(process)), std::nullopt);
  if (!open)
    throw std::logic_error{"a process ended an operation that it did not have"};
  --open_count_;
  auto& operation = record_.operations[*open];
  operation.outcome = outcome;
  operation.ended = {next_position_++, now};
  if (operation.kind == operation_kind::read)
    operation.value = std::move(result);
}

std::optional<process_id> workload::next_in_turn() const {
  if (writes_begun_ < writes_)
    return process_at(writes_begun_ % options_.writers);
  if (reads_begun_ == reads_)
    return std::nullopt;
  const auto first_reader = options_.writers % options_.processes;
  return process_at(first_reader + reads_begun_ % (options_.processes - first_reader));
}

void workload::note_crash(const traffic& last, nanoseconds now) {
  record_.crashes.push_back(
    {last.process, now, last.sent_for_writes + last.sent_for_reads, last.unsent_copies});
}

run_record workload::finish(const std::vector<traffic>& sent, nanoseconds now) && {
  for (const auto& crash : record_.crashes)
    if (open_.at(index_of(crash.victim)))
      end(crash.victim, operation_outcome::unknown, {}, now);
  for (const auto& each : sent) {
    if (open_.at(index_of(each.process)))
      end(each.process, operation_outcome::stuck, {}, now);
    record_.messages_for_writes += each.sent_for_writes;
    record_.messages_for_reads += each.sent_for_reads;
  }
  return std::move(record_);
}

std::optional<operation_kind> workload::next_kind(process_id process) const {
  const bool is_writer = index_of(process) < options_.writers;
  const bool may_write = is_writer && writes_begun_ < writes_;
  const bool may_read =
    (!is_writer || options_.writers == options_.processes) && reads_begun_ < reads_;
  // With a choice, take the kind that is further behind, so that both last the whole run.
  if (may_write && (!may_read || writes_begun_ * reads_ <= reads_begun_ * writes_))
    return operation_kind::write;
  return may_read ? std::optional{operation_kind::read} : std::nullopt;
}

} // namespace onetrip
