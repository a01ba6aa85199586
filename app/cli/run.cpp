#include "actors/protocol/algorithms.hpp"
#include "actors/supervisor/supervisor.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/experiment_flags.hpp"
#include "app/cli/experiment_output.hpp"
#include "app/cli/progress.hpp"
#include "app/cli/values.hpp"

namespace onetrip::cli {
namespace {

struct run_flags {
  experiment_flags experiment;
  std::uint64_t threads = 1;
  output_flags output;
};

run_record run_one(const experiment& setup, bool is_traced, std::size_t threads) {
  progress meter{std::string{name_of(setup.options.algorithm)}};
  const auto show = [&](std::uint64_t begun) {
    meter.show_share(begun, setup.writes + setup.reads);
  };
  return run_experiment(setup, {.traces_messages = is_traced, .on_progress = show}, threads);
}

exit_code run(const run_flags& flags) {
  const auto experiments = flags.experiment.experiments();
  experiment_output output{flags.output};
  for (const auto& setup : experiments) {
    auto record = run_one(setup, output.wants_trace(), flags.threads);
    auto result = summarise(setup, record);
    output.add(std::move(result), std::move(record));
  }
  return output.finish("onetrip run");
}

} // namespace

command run_command() {
  const auto flags = std::make_shared<run_flags>();
  return {
    "run", "Run an experiment on real CAF actors, and check its history",
    "onetrip run --algorithm all --delay 5ms --crash 0@write-sends=26",
    joined({flags->experiment.describe(),
            {count_flag("--threads", "T", "Threads that run the actors", flags->threads, 1, 256)},
            flags->output.describe()}),
    [flags] { return run(*flags); }};
}

} // namespace onetrip::cli
