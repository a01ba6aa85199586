#include "actors/protocol/algorithms.hpp"
#include "app/report/summary_report.hpp"
#include "app/report/table.hpp"
#include "app/text/durations.hpp"

#include <fmt/format.h>

#include <map>

namespace onetrip::report {
namespace {

using std::chrono::nanoseconds;

std::string heading(const experiment& setup) {
  return fmt::format(
    "{} (t = {}), {}, {}, {}, {}\n\n", count_of(setup.options.processes, "process", "processes"),
    tolerated_crashes(setup.options.processes), count_of(setup.options.writers, "writer"),
    count_of(setup.writes, "write"), count_of(setup.reads, "read"),
    setup.delay > nanoseconds::zero() ? "Δ = " + text::spell_duration(setup.delay)
                                      : "no --delay, so times are not in units of Δ");
}

std::string time_cell(nanoseconds time, nanoseconds delay) {
  if (delay == nanoseconds::zero())
    return text::round_duration(time);
  return fmt::format("{:.1f}Δ", std::chrono::duration<double>{time} / delay);
}

void add_cells(std::vector<std::string>& row, const operation_figures& figures, nanoseconds delay) {
  const auto messages = figures.messages_each();
  row.push_back(std::to_string(figures.completed));
  row.push_back(messages ? fmt::format("{:.1f}", *messages) : "-");
  for (const auto time : {figures.median, figures.longest})
    row.push_back(figures.completed > 0 ? time_cell(time, delay) : "-");
}

std::string crashed_cell(const summary& run) {
  constexpr std::size_t most_listed = 8;
  if (run.crashes.empty() || run.crashes.size() > most_listed)
    return run.crashes.empty() ? "-" : count_of(run.crashes.size(), "process", "processes");
  std::vector<std::size_t> victims;
  victims.reserve(run.crashes.size());
  for (const auto& crash : run.crashes)
    victims.push_back(index_of(crash.victim));
  return fmt::to_string(fmt::join(victims, ","));
}

std::string atomic_cell(const history::verdict& verdict) {
  if (!verdict.atomic)
    return "unknown";
  return *verdict.atomic ? "yes" : "NO";
}

std::vector<std::string> remarks_on(const summary& run) {
  std::vector<std::string> remarks;
  const auto copies = run.setup.options.processes - 1;
  for (const auto& crash : run.crashes)
    if (crash.unsent_copies > 0)
      remarks.push_back(
        fmt::format("Process {} crashed in mid-broadcast, with {} of {} copies sent.",
                    index_of(crash.victim), copies - crash.unsent_copies, copies));
  if (run.lost_majority())
    remarks.emplace_back("More than t processes crashed, so no majority was left.");
  for (const auto& operation : run.stuck)
    remarks.push_back(fmt::format("Stuck: a {} of process {}.",
                                  operation.kind == operation_kind::write ? "write" : "read",
                                  index_of(operation.process)));
  for (const auto& conflict : run.verdict.conflicts)
    remarks.push_back(fmt::format("Not atomic: {}.", conflict.explanation));
  return remarks;
}

/// Each remark once, with the algorithms that it is about unless it is about all.
std::string merged_remarks(std::span<const summary> runs) {
  std::vector<std::string> in_order;
  std::map<std::string, std::vector<std::string_view>> algorithms;
  for (const auto& run : runs) {
    for (const auto& remark : remarks_on(run)) {
      if (!algorithms.contains(remark))
        in_order.push_back(remark);
      algorithms[remark].push_back(name_of(run.setup.options.algorithm));
    }
  }
  std::string result;
  for (const auto& remark : in_order) {
    const auto& names = algorithms[remark];
    result += names.size() == runs.size()
                ? remark + '\n'
                : fmt::format("{} ({})\n", remark, fmt::join(names, ", "));
  }
  return result.empty() ? result : '\n' + result;
}

} // namespace

std::string summary_text(std::span<const summary> runs) {
  table rows{"lrrrrrrrrlrl"};
  rows.add({"algorithm", "writes", "msgs/write", "p50", "max", "reads", "msgs/read", "p50", "max",
            "crashed", "stuck", "atomic"});
  for (const auto& run : runs) {
    std::vector row{std::string{name_of(run.setup.options.algorithm)}};
    add_cells(row, run.writes, run.setup.delay);
    add_cells(row, run.reads, run.setup.delay);
    row.insert(row.end(),
               {crashed_cell(run), std::to_string(run.stuck.size()), atomic_cell(run.verdict)});
    rows.add(std::move(row));
  }
  return heading(runs.front().setup) + rows.render() + merged_remarks(runs);
}

} // namespace onetrip::report
