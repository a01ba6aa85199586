#include "app/lab/report/exploration_report.hpp"

#include "actors/protocol/quorum.hpp"
#include "app/text/table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace onetrip::report {
namespace {

using json = nlohmann::ordered_json;

std::string verdict_of(const explore::result& found) {
  if (found.atomic == false)
    return "NOT ATOMIC";
  if (!found.is_complete)
    return fmt::format("complete: false; no conflict up to the limit of {}{}", found.limit_reached,
                       found.stuck_states > 0 ? ", but operations can be stuck" : "");
  return found.stuck_states > 0 ? "atomic in every schedule, but operations can be stuck"
                                : "atomic in every schedule, and every operation ends";
}

} // namespace

std::string exploration_text(const explore::exploration& plan, const explore::result& found) {
  auto text =
    fmt::format("{}: {}, {}, {}, {}, up to {}\n{} ({}, {})\n", name_of(plan.options.algorithm),
                text::count_of(plan.options.processes, "process", "processes"),
                text::count_of(plan.options.writers, "writer"),
                text::count_of(plan.writes, "write"), text::count_of(plan.reads, "read"),
                plan.is_lossy ? text::count_of(plan.crashes, "lossy crash", "lossy crashes")
                              : text::count_of(plan.crashes, "crash", "crashes"),
                verdict_of(found), text::count_of(found.states, "state"),
                text::count_of(found.histories, "history", "histories"));
  if (found.stuck_states > 0 && plan.crashes > tolerated_crashes(plan.options.processes))
    text += "More than t processes may crash, so stuck operations are to be expected.\n";
  if (!found.counterexample)
    return text;
  text::table steps{"rl"};
  std::size_t line = 0;
  for (const auto& step : found.counterexample->steps)
    steps.add({std::to_string(++line), step});
  return fmt::format(
    "{}\nThe shortest way there, without the messages that change nothing:\n{}{}.\n", text,
    steps.render("  "), found.counterexample->problem);
}

std::string exploration_json(const explore::exploration& plan, const explore::result& found) {
  json result{
    {"algorithm", name_of(plan.options.algorithm)},
    {"nodes", plan.options.processes},
    {"atomic", found.atomic ? json(*found.atomic) : json()},
    {"states", found.states},
    {"complete", found.is_complete},
    {"histories", found.histories},
    {"stuck_states", found.stuck_states},
  };
  if (!found.limit_reached.empty())
    result["limit"] = found.limit_reached;
  if (found.counterexample)
    result["counterexample"] = {{"steps", found.counterexample->steps},
                                {"problem", found.counterexample->problem}};
  return result.dump();
}

} // namespace onetrip::report
