#include "app/lab/experiment/spelling.hpp"
#include "app/lab/paper_sim/simulator.hpp"
#include "app/text/durations.hpp"

#include <fmt/format.h>

namespace onetrip::sim {

summary simulate_seeds(const simulation& plan, std::uint64_t runs,
                       const progress_callback& on_progress) {
  summariser total{plan.setup};
  std::uint64_t earlier_operations = 0;
  const auto report = [&](std::uint64_t begun) {
    if (on_progress)
      on_progress(earlier_operations + begun);
  };
  for (std::uint64_t run = 0; run < runs; ++run) {
    const auto seed = plan.setup.seed + run;
    total.add(seed, simulate(plan.with_seed(seed), std::nullopt, report));
    earlier_operations += plan.setup.writes + plan.setup.reads;
    report(0);
  }
  auto result = std::move(total).finish();
  const auto seed = result.notable.seed;
  result.simulated = {name_of(plan.timing), plan.is_lossy,
                      schedule{plan.timing, plan.setup.delay, seed}.style_name(),
                      replay_command(plan.with_seed(seed))};
  if (!plan.setup.regions.empty())
    result.simulated->timing = result.simulated->schedule = "regions";
  return result;
}

std::string replay_command(const simulation& plan) {
  const auto& setup = plan.setup;
  const bool has_regions = !setup.regions.empty();
  auto command = fmt::format("onetrip sim --algorithm {} {}", name_of(setup.options.algorithm),
                             has_regions ? plan.region_flags
                                         : fmt::format("--nodes {}", setup.options.processes));
  if (setup.options.writers > 1)
    command += fmt::format(" --writers {}", setup.options.writers);
  command += fmt::format(" --writes {} --reads {}", setup.writes, setup.reads);
  if (setup.write_interval.count() > 0)
    command += " --write-every " + text::spell_duration(setup.write_interval);
  if (setup.read_interval.count() > 0)
    command += " --read-every " + text::spell_duration(setup.read_interval);
  if (!has_regions && setup.delay != default_delay)
    command += " --delay " + text::spell_duration(setup.delay);
  if (plan.timing != timing_model::bounded)
    command += fmt::format(" --timing {}", name_of(plan.timing));
  for (const auto& crash : setup.crashes)
    command += " --crash " + spell_crash(crash);
  if (setup.drawn_crashes > 0)
    command += fmt::format(" --crashes {}", setup.drawn_crashes);
  return fmt::format("{}{} --seed {}", command, plan.is_lossy ? " --lossy" : "", setup.seed);
}

} // namespace onetrip::sim
