#include "app/lab/report/exploration_report.hpp"

#include "actors/protocol/quorum.hpp"
#include "app/text/table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace onetrip::report {
namespace {

using json = nlohmann::ordered_json;

/// `flawless` is what to say of a complete search that found nothing.
std::string verdict_of(const explore::result& found, std::string_view flawless) {
  if (found.atomic == false)
    return "NOT ATOMIC";
  if (!found.is_complete)
    return fmt::format("complete: false; no conflict up to the limit of {}{}", found.limit_reached,
                       found.stuck_states > 0 ? ", but operations can be stuck" : "");
  return std::string{
    found.stuck_states > 0 ? "atomic in every schedule, but operations can be stuck" : flawless};
}

std::string verdict_line(const explore::result& found, std::string_view flawless) {
  return fmt::format("{} ({}, {})\n", verdict_of(found, flawless),
                     text::count_of(found.states, "state"),
                     text::count_of(found.histories, "history", "histories"));
}

std::string counterexample_text(const explore::result& found) {
  if (!found.counterexample)
    return {};
  text::table steps{"rl"};
  std::size_t line = 0;
  for (const auto& step : found.counterexample->steps)
    steps.add({std::to_string(++line), step});
  return fmt::format("\nThe shortest way there, without the messages that change nothing:\n{}{}.\n",
                     steps.render("  "), found.counterexample->problem);
}

/// `own_keys` are those of one kind of exploration.
std::string findings_json(algorithm explored, std::size_t nodes, const explore::result& found,
                          const json& own_keys) {
  json result{
    {"algorithm", name_of(explored)},
    {"nodes", nodes},
    {"atomic", found.atomic ? json(*found.atomic) : json()},
    {"states", found.states},
    {"complete", found.is_complete},
    {"histories", found.histories},
  };
  result.update(own_keys);
  if (!found.limit_reached.empty())
    result["limit"] = found.limit_reached;
  if (found.counterexample)
    result["counterexample"] = {{"steps", found.counterexample->steps},
                                {"problem", found.counterexample->problem}};
  return result.dump();
}

} // namespace

std::string exploration_text(const explore::exploration& plan, const explore::result& found) {
  auto text =
    fmt::format("{}: {}, {}, {}, {}, up to {}\n{}", name_of(plan.options.algorithm),
                text::count_of(plan.options.processes, "process", "processes"),
                text::count_of(plan.options.writers, "writer"),
                text::count_of(plan.writes, "write"), text::count_of(plan.reads, "read"),
                plan.is_lossy ? text::count_of(plan.crashes, "lossy crash", "lossy crashes")
                              : text::count_of(plan.crashes, "crash", "crashes"),
                verdict_line(found, "atomic in every schedule, and every operation ends"));
  if (found.stuck_states > 0 && plan.crashes > tolerated_crashes(plan.options.processes))
    text += "More than t processes may crash, so stuck operations are to be expected.\n";
  return text + counterexample_text(found);
}

std::string exploration_text(const explore::update_exploration& plan,
                             const explore::result& found) {
  return fmt::format(
    "updates beside an atomic register: {}, {}, {}, {}, {} with up to {} each\n{}{}",
    text::count_of(plan.nodes, "node"), text::count_of(plan.updates, "update"),
    text::count_of(plan.writes, "write"), text::count_of(plan.reads, "read"),
    text::count_of(plan.proposers, "proposer"), text::count_of(plan.rounds, "round"),
    verdict_line(found, "atomic in every schedule"), counterexample_text(found));
}

std::string exploration_json(const explore::exploration& plan, const explore::result& found) {
  return findings_json(plan.options.algorithm, plan.options.processes, found,
                       {{"stuck_states", found.stuck_states}});
}

std::string exploration_json(const explore::update_exploration& plan,
                             const explore::result& found) {
  return findings_json(
    algorithm::cumulative, plan.nodes, found,
    {{"updates", plan.updates}, {"proposers", plan.proposers}, {"rounds", plan.rounds}});
}

} // namespace onetrip::report
