#include "bench/etcd/comparison.hpp"

#include "app/cli/command.hpp"
#include "bench/etcd/scratch.hpp"

#include <fmt/format.h>

#include <iostream>
#include <thread>

namespace onetrip::bench {
namespace {

std::optional<spread> ratios_of(const trials& above, const trials& below, figure which) {
  if (above.empty() || below.empty())
    return std::nullopt;
  std::vector<double> ratios(above.size());
  for (std::size_t index = 0; index < ratios.size(); ++index)
    ratios[index] = above[index][which] / below.at(index)[which];
  return spread_of(std::move(ratios));
}

scratch_space scratch_in(const std::string& folder) {
  try {
    return scratch_space{folder};
  } catch (const std::system_error& error) {
    throw cli::usage_error{"--folder: cannot make a folder in " + folder + ": " + error.what()};
  }
}

void warn_if_disturbed(const trial& run) {
  if (run.other_cores > 0.2 * std::thread::hardware_concurrency())
    cli::warn(fmt::format("other work kept {:.1f} cores busy during that run", run.other_cores));
}

} // namespace

std::optional<spread> comparison::times_better(const load_outcome& load, figure which) {
  return which == figure::rate ? ratios_of(load.ours, load.theirs, which)
                               : ratios_of(load.theirs, load.ours, which);
}

std::optional<spread> comparison::round_trips(const load_outcome& load, side of) const {
  const auto& runs = load.*of;
  if (!load.plan.has_slow_links || runs.empty())
    return std::nullopt;
  std::vector<double> ratios(runs.size());
  for (std::size_t index = 0; index < ratios.size(); ++index)
    ratios[index] = runs[index][figure::p50] / floors.at(index).link_round_trip;
  return spread_of(std::move(ratios));
}

std::optional<spread> comparison::over_base(const load_outcome& load, side of) const {
  for (const auto& base : loads)
    if (base.plan.name == load.plan.base
        && (of == &load_outcome::ours || base.plan.against == load.plan.against))
      return ratios_of(load.*of, base.*of, load.plan.headline);
  return std::nullopt;
}

std::vector<std::string> comparison::notes() const {
  std::vector<std::string> sentences;
  sentences.reserve(versions.size() + absent.size());
  for (const auto& [which, version] : versions)
    sentences.push_back(note_on(which, version, setup));
  for (const auto& [which, reason] : absent)
    sentences.push_back(fmt::format("{} did not run: {}.", kind_of(which).name, reason));
  return sentences;
}

comparison run_comparison(const comparison_setup& setup, const absences& absent,
                          const std::vector<scenario>& plans) {
  const auto scratch = scratch_in(setup.folder);
  if (scratch.is_in_memory())
    cli::warn(setup.folder + " is in memory, where a sync costs nothing; see --folder");
  comparison result{setup, absent};
  for (const auto& plan : plans) {
    result.loads.push_back({plan});
    if (const auto which = plan.against; which != rival::none && !setup.is_without_rivals
                                         && !absent.contains(which)
                                         && !result.versions.contains(which))
      result.versions[which] = version_of(which, setup, scratch.fresh_folder());
  }

  for (std::uint64_t repetition = 1; repetition <= setup.repetitions; ++repetition) {
    result.floors.push_back(measure_floor(setup, scratch.fresh_folder()));
    for (auto& load : result.loads) {
      std::cerr << fmt::format("run {} of {}: {}\n", repetition, setup.repetitions, load.plan.name);
      std::vector turns{std::pair{&make_onetrip_cluster, &load.ours}};
      if (result.versions.contains(load.plan.against))
        turns.emplace_back(kind_of(load.plan.against).make_cluster, &load.theirs);
      if (repetition % 2 == 0) // neither always goes first
        std::ranges::reverse(turns);
      for (const auto& [make_cluster, runs] : turns)
        warn_if_disturbed(
          runs->emplace_back(run_trial(*make_cluster, setup, load.plan, scratch.fresh_folder())));
    }
  }
  return result;
}

} // namespace onetrip::bench
