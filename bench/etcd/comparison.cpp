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

std::string version_of_etcd(const comparison_setup& setup, const std::filesystem::path& folder) {
  auto line = child_process{{setup.programs.etcd, "--version"}, folder / "etcd"}.result();
  line.resize(std::min(line.size(), line.find('\n')));
  return line.substr(line.rfind(' ') + 1);
}

void warn_if_disturbed(const trial& run) {
  if (run.other_cores > 0.2 * std::thread::hardware_concurrency())
    cli::warn(fmt::format("other work kept {:.1f} cores busy during that run", run.other_cores));
}

} // namespace

std::optional<spread> comparison::times_better(const load_outcome& load, figure which) {
  return which == figure::rate ? ratios_of(load.ours, load.etcd, which)
                               : ratios_of(load.etcd, load.ours, which);
}

std::optional<spread> comparison::round_trips(const load_outcome& load, const side& of) const {
  const auto& runs = load.*of.runs;
  if (!load.plan.has_slow_links || runs.empty())
    return std::nullopt;
  std::vector<double> ratios(runs.size());
  for (std::size_t index = 0; index < ratios.size(); ++index)
    ratios[index] = runs[index][figure::p50] / floors.at(index).link_round_trip;
  return spread_of(std::move(ratios));
}

std::optional<spread> comparison::over_base(const load_outcome& load, const side& of) const {
  for (const auto& base : loads)
    if (base.plan.name == load.plan.base)
      return ratios_of(load.*of.runs, base.*of.runs, load.plan.headline);
  return std::nullopt;
}

comparison run_comparison(const comparison_setup& setup, const std::vector<scenario>& plans) {
  const auto scratch = scratch_in(setup.folder);
  if (scratch.is_in_memory())
    cli::warn(setup.folder + " is in memory, where a sync costs nothing; see --folder");
  comparison result{setup};
  if (!setup.is_without_etcd)
    result.etcd_version = version_of_etcd(setup, scratch.fresh_folder());
  for (const auto& plan : plans)
    result.loads.push_back({plan});

  for (std::uint64_t repetition = 1; repetition <= setup.repetitions; ++repetition) {
    result.floors.push_back(measure_floor(setup, scratch.fresh_folder()));
    for (auto& load : result.loads) {
      std::cerr << fmt::format("run {} of {}: {}\n", repetition, setup.repetitions, load.plan.name);
      std::vector turns{std::pair{&make_onetrip_cluster, &load.ours}};
      if (!setup.is_without_etcd && !load.plan.is_ours_only)
        turns.emplace_back(&make_etcd_cluster, &load.etcd);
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
