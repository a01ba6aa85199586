#include "actors/supervisor/experiment.hpp"

#include "actors/supervisor/seeded_random.hpp"

#include <algorithm>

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

} // namespace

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
