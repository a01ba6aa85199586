#include "app/cli/commands.hpp"
#include "app/cli/experiment_flags.hpp"
#include "app/cli/progress.hpp"
#include "app/cli/values.hpp"
#include "app/lab/report/exploration_report.hpp"

#include <iostream>

namespace onetrip::cli {
namespace {

/// A crash within a broadcast has 2^(n-1) outcomes.
constexpr std::uint64_t max_explored_nodes = 16;
constexpr std::uint64_t max_operations = 1000;

struct explore_flags {
  experiment_flags experiment;
  std::optional<std::uint64_t> writes;
  std::optional<std::uint64_t> reads;
  bool is_lossy = false;
  explore::limits limits;
  bool json = false;
};

explore::result explore_with_progress(const explore::exploration& plan,
                                      const explore::limits& limits) {
  progress meter{std::string{name_of(plan.options.algorithm)}};
  return explore::explore(plan, limits,
                          [&](std::uint64_t states) { meter.show_count(states, "states"); });
}

exit_code exit_code_of(const explore::result& found) {
  if (found.atomic == false)
    return exit_code::definite_no;
  return found.is_complete && found.stuck_states == 0 ? exit_code::done : exit_code::no_answer;
}

exit_code explore_all(const explore_flags& flags) {
  const auto experiments = flags.experiment.experiments();
  const auto writers = flags.experiment.writers;
  const bool is_array = flags.json && experiments.size() > 1;
  auto code = exit_code::done;
  std::string output;
  for (const auto& setup : experiments) {
    const explore::exploration plan{
      setup.options, static_cast<std::uint32_t>(flags.writes.value_or(writers)),
      static_cast<std::uint32_t>(flags.reads.value_or(writers > 1 ? 1 : 2)), setup.drawn_crashes,
      flags.is_lossy};
    const auto found = explore_with_progress(plan, flags.limits);
    if (!output.empty())
      output += flags.json ? "," : "\n";
    output +=
      flags.json ? report::exploration_json(plan, found) : report::exploration_text(plan, found);
    code = worse_of(code, exit_code_of(found));
  }
  std::cout << (is_array ? '[' + output + ']' : output) << (flags.json ? "\n" : "");
  return code;
}

flag operations_flag(std::string name, std::string help, std::optional<std::uint64_t>& target) {
  return {std::move(name), "K", std::move(help),
          [&target](const std::string& text) { target = parse_count(text, 0, max_operations); }};
}

} // namespace

command explore_command() {
  const auto flags = std::make_shared<explore_flags>();
  auto& limits = flags->limits;
  flags->experiment.nodes = 3;
  return {
    "explore", "Check every schedule of a small case",
    "onetrip explore --algorithm figure1 --writes 1 --reads 1 --crashes 1 --lossy",
    joined(
      {flags->experiment.describe_register(max_explored_nodes),
       {operations_flag("--writes", "Writes in all (default: as many as writers)", flags->writes),
        operations_flag("--reads", "Reads in all (default 2, or 1 with several writers)",
                        flags->reads),
        count_flag("--crashes", "K", "Up to K crashes, of any process at any moment",
                   flags->experiment.drawn_crashes, 0, max_explored_nodes),
        switch_flag("--lossy", "A crash may lose the victim's messages in flight", flags->is_lossy),
        count_flag("--max-states", "K", "Stop at this many states", limits.states, 1,
                   2'000'000'000),
        count_flag("--max-memory", "MIB", "Stop at this many MiB", limits.mebibytes, 1, 1U << 20U),
        {"--timeout", "D", "Stop after this long (default 1m)",
         [&limits](const std::string& text) { limits.time = parse_duration(text); }},
        json_flag(flags->json)}}),
    [flags] { return explore_all(*flags); }};
}

} // namespace onetrip::cli
