#include "actors/supervisor/experiment.hpp"

#include "actors/protocol/algorithms.hpp"
#include "actors/supervisor/seeded_random.hpp"
#include "onetrip/limits.hpp"

#include <algorithm>
#include <array>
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

std::string fault_in_times(const experiment& setup) {
  if (!is_within_a_day(setup.delay))
    return "the delay must be from zero to a day";
  if (!std::ranges::all_of(std::array{setup.jitter, setup.write_interval, setup.read_interval},
                           is_within_a_day))
    return "the jitter and the intervals must be from zero to a day";
  if (!setup.regions.empty() && setup.regions.size() != setup.options.processes)
    return "there must be no regions, or one for each process";
  for (const auto& each : setup.regions)
    if (each.round_trips.size() != setup.regions.size()
        || !std::ranges::all_of(each.round_trips, is_within_a_day))
      return "a region needs a round trip to each process, from zero to a day";
  return {};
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
  if (auto fault = fault_in_times(setup); !fault.empty())
    return fault;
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

link_timing timing_of(const experiment& setup, process_id sender) {
  const auto self = index_of(sender);
  link_timing timing{{}, setup.jitter, seed_for(setup.seed, 2 * self)};
  if (!setup.regions.empty()) {
    for (const auto round_trip : setup.regions.at(self).round_trips)
      timing.delays.push_back((round_trip / 2).count());
    timing.delays.at(self) = {};
  } else if (setup.delay + setup.jitter > std::chrono::nanoseconds::zero()) {
    timing.delays.assign(setup.options.processes, setup.delay.count());
  }
  return timing;
}

bool fits(const link_timing& timing, std::size_t processes) {
  const auto is_in_range = [](auto count) {
    return is_within_a_day(std::chrono::nanoseconds{count});
  };
  return (timing.delays.empty() || timing.delays.size() == processes)
         && std::ranges::all_of(timing.delays, is_in_range) && is_within_a_day(timing.jitter);
}

std::chrono::nanoseconds longest_delay(const link_timing& timing) {
  return timing.delays.empty()
           ? std::chrono::nanoseconds{}
           : std::chrono::nanoseconds{std::ranges::max(timing.delays)} + timing.jitter;
}

std::chrono::nanoseconds longest_delay(const experiment& setup) {
  auto longest = longest_delay(timing_of(setup, process_id{0}));
  for (std::size_t index = 1; index < setup.regions.size(); ++index)
    longest = std::max(longest, longest_delay(timing_of(setup, process_at(index))));
  return longest;
}

} // namespace onetrip
