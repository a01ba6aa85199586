#include "app/cli/commands.hpp"
#include "app/cli/experiment_flags.hpp"
#include "app/cli/progress.hpp"
#include "app/cli/values.hpp"
#include "app/lab/report/exploration_report.hpp"

#include <fmt/format.h>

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
  std::optional<std::uint32_t> updates;
  std::optional<std::uint32_t> proposers;
  std::optional<std::uint32_t> rounds;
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

void refuse_beside_updates(const explore_flags& flags) {
  const auto& experiment = flags.experiment;
  if (!experiment.algorithms.empty() && experiment.algorithms != std::vector{algorithm::cumulative})
    throw usage_error{"--algorithm: only cumulative has --updates"};
  if (experiment.writers > 1)
    throw usage_error{"--writers: with --updates, each of the --writes has a writer of its own"};
  if (experiment.drawn_crashes > 0 || flags.is_lossy)
    throw usage_error{
      fmt::format("{}: with --updates, any node may stop and any message be lost anyway",
                  flags.is_lossy ? "--lossy" : "--crashes")};
}

std::uint32_t count_beside_updates(std::string_view name, std::optional<std::uint64_t> count) {
  constexpr auto most = explore::update_exploration::max_operations;
  if (count.value_or(0) > most)
    throw usage_error{fmt::format("{}: at most {} with --updates", name, most)};
  return static_cast<std::uint32_t>(count.value_or(0));
}

exit_code explore_with_updates(const explore_flags& flags, std::uint32_t updates) {
  refuse_beside_updates(flags);
  explore::update_exploration plan{static_cast<std::uint32_t>(flags.experiment.nodes), updates,
                                   count_beside_updates("--writes", flags.writes),
                                   count_beside_updates("--reads", flags.reads)};
  const auto most_proposers = std::min(plan.nodes, plan.updates);
  plan.proposers = flags.proposers.value_or(most_proposers);
  plan.rounds = flags.rounds.value_or(plan.rounds);
  if (plan.proposers > most_proposers)
    throw usage_error{fmt::format("--proposers: {} is more than the {} {}", plan.proposers,
                                  most_proposers, plan.nodes < updates ? "--nodes" : "--updates")};
  const auto found = [&] {
    progress meter{"updates"};
    return explore::explore_updates(
      plan, flags.limits, [&](std::uint64_t states) { meter.show_count(states, "states"); });
  }();
  std::cout << (flags.json ? report::exploration_json(plan, found) + '\n'
                           : report::exploration_text(plan, found));
  return exit_code_of(found);
}

exit_code explore_all(const explore_flags& flags) {
  if (flags.updates)
    return explore_with_updates(flags, *flags.updates);
  if (flags.proposers || flags.rounds)
    throw usage_error{
      fmt::format("{}: only with --updates", flags.rounds ? "--rounds" : "--proposers")};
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

flag updates_flag(std::string name, std::string_view help, std::optional<std::uint32_t>& target,
                  std::uint32_t most) {
  return {std::move(name), "K", fmt::format("{}; at most {}", help, most),
          [&target, most](const std::string& text) {
            target = static_cast<std::uint32_t>(parse_count(text, 1, most));
          }};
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
        updates_flag("--updates",
                     "Check K adds or compare-and-sets, with no writes or reads by default",
                     flags->updates, explore::update_exploration::max_operations),
        updates_flag("--proposers", "The updates go to K nodes in turn (default: each to its own)",
                     flags->proposers, explore::update_exploration::max_operations),
        updates_flag("--rounds", "Each proposer may begin K rounds (default 2)", flags->rounds,
                     explore::update_exploration::max_rounds),
        count_flag("--max-states", "K", "Stop at this many states", limits.states, 1,
                   2'000'000'000),
        count_flag("--max-memory", "MIB", "Stop at this many MiB", limits.mebibytes, 1, 1U << 20U),
        {"--timeout", "D", "Stop after this long (default 1m)",
         [&limits](const std::string& text) { limits.time = parse_duration(text); }},
        json_flag(flags->json)}}),
    [flags] { return explore_all(*flags); }};
}

} // namespace onetrip::cli
