#include "actors/protocol/algorithms.hpp"
#include "app/lab/experiment/spelling.hpp"
#include "app/lab/report/summary_report.hpp"
#include "app/text/durations.hpp"
#include "app/text/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

namespace onetrip::report {
namespace {

using std::chrono::nanoseconds;

std::string delays_in(const experiment& setup) {
  if (!setup.regions.empty())
    return setup.jitter > nanoseconds::zero()
             ? "in regions with jitter " + text::spell_duration(setup.jitter)
             : "in regions";
  return setup.delay > nanoseconds::zero() ? "Δ = " + text::spell_duration(setup.delay)
                                           : "no delay (--delay gives times in Δ)";
}

std::string heading(const summary& run) {
  const auto& setup = run.setup;
  auto text = fmt::format(
    "{} (t = {}), {}, {}, {}, {}", text::count_of(setup.options.processes, "process", "processes"),
    tolerated_crashes(setup.options.processes), text::count_of(setup.options.writers, "writer"),
    text::count_of(setup.writes, "write"), text::count_of(setup.reads, "read"), delays_in(setup));
  if (run.simulated)
    text += fmt::format(
      "{}{}, {}", setup.regions.empty() ? fmt::format("; {} timing", run.simulated->timing) : "",
      run.simulated->is_lossy ? ", lossy crashes" : "",
      run.runs == 1 ? fmt::format("seed {}", setup.seed)
                    : fmt::format("{} runs from seed {}", run.runs, setup.seed));
  return text + "\n\n";
}

std::string time_cell(nanoseconds time, nanoseconds delay) {
  if (delay == nanoseconds::zero())
    return text::round_duration(time);
  return fmt::format("{:.2f}Δ", std::chrono::duration<double>{time} / delay);
}

void add_cells(std::vector<std::string>& row, const operation_figures& figures, nanoseconds delay) {
  const auto messages = figures.messages_each();
  row.push_back(std::to_string(figures.completed));
  row.push_back(messages ? fmt::format("{:.1f}", *messages) : "-");
  for (const auto time : {figures.median, figures.longest})
    row.push_back(figures.completed > 0 ? time_cell(time, delay) : "-");
}

std::string region_table(std::span<const summary> runs) {
  const auto& regions = runs.front().setup.regions;
  if (regions.empty())
    return {};
  text::table rows{"rlr" + std::string(runs.size(), 'r')};
  std::vector<std::string> headings{"process", "reads' p50 / p99 in", "floor"};
  for (const auto& run : runs)
    headings.emplace_back(name_of(run.setup.options.algorithm));
  rows.add(std::move(headings));
  for (std::size_t index = 0; index < regions.size(); ++index) {
    std::vector row{std::to_string(index), regions[index].name,
                    text::round_duration(floor_of(regions, index))};
    for (const auto& run : runs) {
      const auto& reads = run.reads_by_region.at(index);
      row.push_back(reads.count == 0 ? "-"
                                     : text::round_duration(reads.median()) + " / "
                                         + text::round_duration(reads.tail()));
    }
    rows.add(std::move(row));
  }
  return '\n' + rows.render();
}

std::string crashed_cell(const summary& run) {
  constexpr std::size_t most_listed = 8;
  if (run.crashed.empty() || run.crashed.size() > most_listed)
    return run.crashed.empty() ? "-" : text::count_of(run.crashed.size(), "process", "processes");
  std::string victims;
  for (const auto victim : run.crashed)
    victims += fmt::format("{}{}", victims.empty() ? "" : ",", index_of(victim));
  return victims;
}

std::string atomic_cell(const summary& run) {
  if (!run.atomic)
    return "unknown";
  return *run.atomic ? "yes" : "NO";
}

void remark_on_crashes(const summary& run, std::vector<std::string>& remarks) {
  const auto copies = run.setup.options.processes - 1;
  for (const auto& crash : run.notable.crashes)
    if (crash.unsent_copies > 0)
      remarks.push_back(
        fmt::format("Process {} crashed in mid-broadcast, with {} of {} copies sent.",
                    index_of(crash.victim), copies - crash.unsent_copies, copies));
  const auto remark_on_rest = [&](std::uint64_t begun, std::uint64_t planned,
                                  std::string_view kind) {
    if (begun < planned)
      remarks.push_back(fmt::format("Nobody was left to begin the last {}.",
                                    text::count_of(planned - begun, kind)));
  };
  remark_on_rest(run.writes.begun, run.setup.writes, "write");
  remark_on_rest(run.reads.begun, run.setup.reads, "read");
}

std::vector<std::string> remarks_on(const summary& run) {
  std::vector<std::string> remarks;
  if (run.runs == 1)
    remark_on_crashes(run, remarks);
  else if (!run.crashed.empty())
    remarks.emplace_back("\"crashed\" lists those that crashed in any of the runs.");
  if (run.lost_majority)
    remarks.emplace_back("More than t processes crashed, so no majority was left.");
  if (run.runs > 1 && run.failed_runs > 0)
    remarks.push_back(fmt::format("{} of {} runs failed, such as that of seed {}.", run.failed_runs,
                                  run.runs, run.notable.seed));
  for (const auto& operation : run.notable.stuck)
    remarks.push_back(fmt::format("Stuck: a {} of process {}.", name_of(operation.kind),
                                  index_of(operation.process)));
  if (run.notable.conflict)
    remarks.push_back(fmt::format("Not atomic: {}.", run.notable.conflict->explanation));
  return remarks;
}

std::string replays(std::span<const summary> runs) {
  std::string result;
  for (const auto& run : runs) {
    const bool has_slowest = run.runs > 1 && run.reads.completed > 0;
    if (run.simulated && (run.failed_runs > 0 || has_slowest))
      result += fmt::format("Replay the {}: {}\n", run.failed_runs > 0 ? "failure" : "slowest read",
                            run.simulated->replay);
  }
  return result.empty() ? result : '\n' + result;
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
  text::table rows{"lrrrrrrrrlrl"};
  rows.add({"algorithm", "writes", "msgs/write", "p50", "max", "reads", "msgs/read", "p50", "max",
            "crashed", "stuck", "atomic"});
  for (const auto& run : runs) {
    std::vector row{std::string{name_of(run.setup.options.algorithm)}};
    const auto unit = run.setup.regions.empty() ? run.setup.delay : nanoseconds::zero();
    add_cells(row, run.writes, unit);
    add_cells(row, run.reads, unit);
    row.insert(row.end(), {crashed_cell(run), std::to_string(run.stuck), atomic_cell(run)});
    rows.add(std::move(row));
  }
  return heading(runs.front()) + rows.render() + region_table(runs) + merged_remarks(runs)
         + replays(runs);
}

} // namespace onetrip::report
