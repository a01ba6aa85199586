#include "actors/supervisor/experiment.hpp"

#include "actors/protocol/algorithms.hpp"
#include "actors/supervisor/seeded_random.hpp"
#include "onetrip/limits.hpp"

#include <algorithm>
#include <set>

namespace onetrip {
namespace {

/// A number of sends that the victim will most likely reach while there is work left.
send_limit draw_moment(const experiment& setup, process_id victim, seeded_random& random) {
  const auto& options = setup.options;
  const bool writes = index_of(victim) < options.writers && setup.writes > 0;
  // A single writer broadcasts each write. Anyone else sends at least once for each operation, but
  // the writes stop if the writer crashes.
  auto reachable = setup.reads > 0 ? setup.reads : setup.writes;
  if (writes)
    reachable = setup.writes * (options.writers == 1 ? options.processes - 1 : 1);
  const auto sends = 1 + random.below(std::max<std::uint64_t>(reachable, 1));
  // A writer mostly dies within a write's broadcast, and sometimes just after answering a reader.
  return {sends, writes && !random.one_in(3)};
}

bool is_within_a_day(std::chrono::nanoseconds time) {
  return time >= std::chrono::hours{0} && time <= std::chrono::hours{24};
}

std::string fault_in_crashes(const experiment& setup) {
  std::set<process_id> victims;
  for (const auto& [victim, moment, is_drawn] : setup.crashes) {
    const auto name = "process " + std::to_string(index_of(victim));
    if (index_of(victim) >= setup.options.processes)
      return "there is no " + name + " to crash";
    if (!victims.insert(victim).second)
      return name + " can crash only once";
    if (const auto* time = std::get_if<std::chrono::nanoseconds>(&moment);
        time != nullptr && !is_within_a_day(*time))
      return "the time of a crash must be from zero to a day";
  }
  if (setup.drawn_crashes > setup.options.processes - victims.size())
    return "there are more drawn crashes than processes to choose from";
  return {};
}

} // namespace

std::string fault_in(const experiment& setup) {
  if (auto fault = fault_in(setup.options); !fault.empty())
    return fault;
  const auto [n, writers, algorithm] = setup.options;
  if (std::max(setup.writes, setup.reads) > max_experiment_operations)
    return "there may be at most " + std::to_string(max_experiment_operations)
           + " writes, and as many reads";
  if (std::min<std::uint64_t>(writers, setup.writes) * n * n > max_messages_in_flight)
    return "so many writers could have more than " + std::to_string(max_messages_in_flight)
           + " messages in flight";
  if (setup.value_bytes > max_value_bytes
      || setup.value_bytes * setup.writes > max_experiment_bytes)
    return "a value may have at most 4 MiB, and all of them 16 GiB";
  if (!is_within_a_day(setup.delay))
    return "the delay must be from zero to a day";
  return fault_in_crashes(setup);
}

std::vector<std::optional<planned_crash>> plan_crashes(const experiment& setup) {
  std::vector<std::optional<planned_crash>> plan(setup.options.processes);
  for (const auto& crash : setup.crashes)
    plan.at(index_of(crash.victim)) = crash;
  if (setup.drawn_crashes == 0)
    return plan;

  std::vector<process_id> victims;
  for (std::size_t index = 0; index < plan.size(); ++index)
    if (!plan[index])
      victims.push_back(process_at(index));
  seeded_random random{setup.seed};
  random.shuffle(victims);
  victims.resize(std::min(victims.size(), setup.drawn_crashes));
  for (const auto victim : victims)
    plan[index_of(victim)] = planned_crash{victim, draw_moment(setup, victim, random), true};
  return plan;
}

} // namespace onetrip
