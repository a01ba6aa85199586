#include "app/cli/commands.hpp"
#include "app/cli/experiment_flags.hpp"
#include "app/cli/experiment_output.hpp"
#include "app/cli/progress.hpp"
#include "app/cli/values.hpp"
#include "app/lab/paper_sim/simulator.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>

namespace onetrip::cli {
namespace {

using namespace std::chrono_literals;

struct sim_flags {
  experiment_flags experiment;
  std::optional<sim::timing_model> timing;
  bool is_lossy = false;
  std::uint64_t runs = 1;
  output_flags output;
};

sim::timing_model parse_timing(std::string_view name) {
  for (const auto each : sim::all_timing_models)
    if (name == name_of(each))
      return each;
  throw usage_error{"'" + text::excerpt(name) + "' is not bounded, rounds or async"};
}

void check_times(const sim_flags& flags, const experiment& setup) {
  const bool has_regions = !setup.regions.empty();
  if (has_regions && flags.timing)
    throw usage_error{"--timing: it does not go with --regions, which gives the delays"};
  if (!has_regions && (setup.delay < 1us || setup.delay % 1us != 0ns))
    throw usage_error{"--delay: a simulation needs a whole number of microseconds, at least 1us"};
  // Virtual time has 292 years. One operation can take a thousand Δ, but only a few between
  // regions.
  const std::chrono::days most{has_regions ? 10'000 : 100};
  for (const auto& [name, time] : {std::pair{has_regions ? "--regions" : "--delay", setup.delay},
                                   {"--write-every", setup.write_interval},
                                   {"--read-every", setup.read_interval}})
    if (time > 0ns && setup.writes + setup.reads > static_cast<std::uint64_t>(most / time))
      throw usage_error{fmt::format("{}: times the number of operations, it must be under {} days",
                                    name, most.count())};
}

summary simulate_with_progress(const sim::simulation& plan, std::uint64_t runs) {
  progress meter{std::string{name_of(plan.setup.options.algorithm)}};
  const auto total = runs * (plan.setup.writes + plan.setup.reads);
  return sim::simulate_seeds(plan, runs,
                             [&](std::uint64_t done) { meter.show_share(done, total); });
}

/// A first pass finds the part that matters, so that only its messages need be kept.
run_record replay(const sim::simulation& plan, bool is_traced) {
  progress meter{"replay"};
  const auto show = [&](std::uint64_t begun) {
    meter.show_share(begun, plan.setup.writes + plan.setup.reads);
  };
  auto record = sim::simulate(plan, std::nullopt, show);
  if (is_traced)
    record = sim::simulate(plan, focus_of(summarise(plan.setup, record), record).window, show);
  return record;
}

exit_code simulate(const sim_flags& flags) {
  const auto experiments = flags.experiment.experiments();
  check_times(flags, experiments.front());
  experiment_output output{flags.output, flags.experiment.places.source};
  for (const auto& setup : experiments) {
    const sim::simulation plan{setup, flags.timing.value_or(sim::timing_model::bounded),
                               flags.is_lossy, make_protocol, flags.experiment.places.spelled()};
    auto result = simulate_with_progress(plan, flags.runs);
    auto notable = output.wants_record()
                     ? replay(plan.with_seed(result.notable.seed), output.wants_trace())
                     : run_record{};
    output.add(std::move(result), std::move(notable));
  }
  return output.finish("onetrip sim");
}

} // namespace

command sim_command() {
  const auto flags = std::make_shared<sim_flags>();
  flags->experiment.delay = sim::default_delay;
  return {
    "sim", "Run an experiment in virtual time; a seed always gives the same run",
    "onetrip sim --algorithm all --runs 1500 --writes 6 --reads 30 --html slowest.html",
    joined({flags->experiment.describe(),
            {{"--timing", "MODEL", "bounded (each delay at most Δ; default), rounds or async",
              [flags](const std::string& name) { flags->timing = parse_timing(name); }},
             switch_flag("--lossy", "A crash also loses the victim's messages in flight",
                         flags->is_lossy),
             count_flag("--runs", "R", "Sum up this many seeds", flags->runs, 1, 1'000'000'000)},
            flags->output.describe()}),
    [flags] { return simulate(*flags); }};
}

} // namespace onetrip::cli
