#include "actors/protocol/algorithms.hpp"
#include "actors/supervisor/supervisor.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/experiment_flags.hpp"
#include "app/cli/output_file.hpp"
#include "app/cli/values.hpp"
#include "app/experiment/recorded_history.hpp"
#include "app/report/summary_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iostream>

namespace onetrip::cli {
namespace {

struct run_flags {
  experiment_flags experiment;
  std::uint64_t threads = 1;
  std::string history;
  bool json = false;
};

void warn_of_missed_crashes(const summary& run) {
  for (const auto& crash : run.setup.crashes)
    if (std::ranges::count(run.crashes, crash.victim, &crash_record::victim) == 0)
      warn(fmt::format("{} was over before --crash {}, so that process did not crash",
                       name_of(run.setup.options.algorithm), spell_crash(crash)));
}

exit_code exit_code_of(std::span<const summary> runs) {
  if (std::ranges::any_of(runs, [](const summary& run) { return run.verdict.atomic == false; }))
    return exit_code::definite_no;
  const auto is_open = [](const summary& run) {
    return !run.verdict.atomic || !run.stuck.empty() || run.lost_majority();
  };
  return std::ranges::any_of(runs, is_open) ? exit_code::no_answer : exit_code::done;
}

exit_code run(const run_flags& flags) {
  const auto experiments = flags.experiment.experiments();
  const output_file history{"--history", flags.history};
  std::vector<summary> summaries;
  std::vector<run_record> records;
  for (const auto& setup : experiments) {
    auto record = run_experiment(setup, flags.threads);
    warn_of_missed_crashes(summaries.emplace_back(summarise(setup, record)));
    if (history.is_wanted())
      records.push_back(std::move(record));
  }
  std::cout << (flags.json ? report::summary_json(summaries) : report::summary_text(summaries))
            << std::flush;
  history.write([&](std::ostream& output) {
    history_writer writer{output};
    for (std::size_t index = 0; index < records.size(); ++index)
      writer.append(records[index], name_of(experiments[index].options.algorithm));
  });
  return exit_code_of(summaries);
}

} // namespace

command run_command() {
  const auto flags = std::make_shared<run_flags>();
  auto described = flags->experiment.describe();
  described.insert(
    described.end(),
    {count_flag("--threads", "T", "Threads that run the actors", flags->threads, 1, 256),
     file_flag("--history", "Write the history as JSON Lines", flags->history),
     json_flag(flags->json)});
  return {"run", "Run an experiment on real CAF actors, and check its history",
          "onetrip run --algorithm all --delay 5ms --crash 0@write-sends=26", std::move(described),
          [flags] { return run(*flags); }};
}

} // namespace onetrip::cli
