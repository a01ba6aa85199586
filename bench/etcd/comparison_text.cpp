#include "app/text/durations.hpp"
#include "app/text/table.hpp"
#include "bench/etcd/comparison_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <thread>

namespace onetrip::bench {
namespace {

/// At least three digits, in groups.
std::string amount(double value) {
  if (std::isnan(value))
    return "-";
  if (value < 100)
    return fmt::format("{:.{}f}", value, value < 10 ? 2 : 1);
  return fmt::to_string(fmt::group_digits(std::llround(value)));
}

std::string with_range(const std::optional<spread>& values) {
  if (!values)
    return "-";
  if (values->min == values->max)
    return amount(values->median);
  return fmt::format("{} ({} to {})", amount(values->median), amount(values->min),
                     amount(values->max));
}

std::string rival_of(const load_outcome& load) {
  return load.plan.against == rival::none ? "-" : kind_of(load.plan.against).name;
}

std::string ratio_table(const comparison& result) {
  text::table table{"llrlrr"};
  table.add({"load", "figure", "onetrip", "rival", "its figure", "times better"});
  for (const auto& load : result.loads) {
    const auto which = load.plan.headline;
    const auto cell = [&](const trials& runs) {
      return runs.empty() ? "-" : with_range(spread_over(runs, which));
    };
    table.add({load.plan.name, kind_of(which).heading, cell(load.ours), rival_of(load),
               result.absent.contains(load.plan.against) ? "not installed" : cell(load.theirs),
               with_range(comparison::times_better(load, which))});
  }
  return table.render();
}

std::optional<spread> least_share_of(const comparison& /*result*/, const load_outcome& load,
                                     side of) {
  const auto& runs = load.*of;
  return runs.empty() ? std::nullopt : std::optional{spread_over(runs, &trial::least_share)};
}

/// Empty if no load has such a figure.
std::string derived_table(const comparison& result) {
  text::table table{"llrr"};
  table.add({"load", "in proportion", "onetrip", "its rival"});
  bool has_rows = false;
  for (const auto& load : result.loads) {
    const auto add = [&](const std::string& what, auto get) {
      const auto ours = std::invoke(get, result, load, both_sides[0]);
      if (ours)
        table.add({load.plan.name, what, with_range(ours),
                   with_range(std::invoke(get, result, load, both_sides[1]))});
      has_rows |= ours.has_value();
    };
    if (load.plan.has_slow_links)
      add("median, in round trips", &comparison::round_trips);
    else
      add(fmt::format("{}, over {}", kind_of(load.plan.headline).heading, load.plan.base),
          &comparison::over_base);
    if (load.plan.load.adds)
      add("the least-served client, over the mean", least_share_of);
  }
  return has_rows ? table.render() + '\n' : "";
}

/// Such as "a*+b+c, a killed, then b+c".
std::string route_of(const trial& run) {
  auto used = run.used;
  std::ranges::replace(used, run.leader, run.leader + '*');
  auto route = fmt::to_string(fmt::join(used, "+"));
  if (!run.killed.empty())
    route += fmt::format(", {} killed, then {}", run.killed, fmt::join(run.used_after_kill, "+"));
  return route;
}

std::vector<std::string> detail_cells(const trials& runs) {
  std::vector<std::string> cells;
  std::vector<std::string> routes;
  std::uint64_t errors = 0;
  std::uint64_t missed = 0;
  for (const auto& run : runs) {
    routes.push_back(route_of(run));
    errors += run.errors;
    missed += run.missed;
  }
  cells.reserve(figure_kinds.size());
  for (const auto& kind : figure_kinds)
    cells.push_back(amount(spread_over(runs, kind.which).median));
  cells.insert(cells.end(), {std::to_string(errors), std::to_string(missed),
                             amount(spread_over(runs, &trial::client_cores).median),
                             amount(spread_over(runs, &trial::node_cores).median),
                             amount(spread_over(runs, &trial::other_cores).median),
                             fmt::to_string(fmt::join(routes, "; "))});
  return cells;
}

std::string detail_table(const comparison& result) {
  text::table table{"llrrrrrrrrrl"};
  std::vector<std::string> headings{"load", ""};
  for (const auto& kind : figure_kinds)
    headings.emplace_back(kind.heading);
  headings.insert(headings.end(), {"all errors", "all missed", "cores: client", "nodes", "other",
                                   "nodes used in each run; * is the leader"});
  table.add(std::move(headings));
  for (const auto& load : result.loads) {
    for (const auto each : both_sides) {
      if ((load.*each).empty())
        continue;
      auto cells = detail_cells(load.*each);
      cells.insert(cells.begin(),
                   {load.plan.name, each == &load_outcome::ours ? "onetrip" : rival_of(load)});
      table.add(std::move(cells));
    }
  }
  return table.render();
}

std::string history_lines(const comparison& result) {
  std::string lines;
  for (const auto& load : result.loads) {
    for (const auto& run : load.ours) {
      if (!run.history)
        continue;
      const auto is_atomic = run.history->is_atomic;
      lines += fmt::format("A history of {} operations is {}.\n",
                           fmt::group_digits(run.history->operations),
                           !is_atomic   ? "undecided"
                           : *is_atomic ? "atomic"
                                        : "NOT ATOMIC");
    }
  }
  return lines.empty() ? lines : lines + '\n';
}

std::string floor_table(const comparison& result) {
  text::table table{"lr"};
  table.add({"the floor", "µs"});
  const auto add = [&](const std::string& what, double floor_sample::*part) {
    table.add({what, with_range(spread_over(result.floors, part))});
  };
  add("a Redis round trip", &floor_sample::redis_round_trip);
  add("one sync", &floor_sample::sync);
  add(fmt::format("a round trip with {} each way", text::spell_duration(result.setup.link_delay)),
      &floor_sample::link_round_trip);
  return table.render();
}

} // namespace

std::string comparison_text(const comparison& result) {
  const auto& setup = result.setup;
  text::table legend{"ll"};
  for (const auto& load : result.loads)
    legend.add({load.plan.name, load.plan.description});
  std::vector<std::string> rivals;
  rivals.reserve(result.versions.size());
  for (const auto& [which, version] : result.versions)
    rivals.push_back(fmt::format("{} {}", kind_of(which).name, version));
  std::string method = rivals.empty() ? "" : "Each ratio is of two runs that follow each other.\n";
  for (const auto& note : result.notes())
    method += note + '\n';
  return fmt::format(
    "onetrip {}{}, on {} with stores in {}; the median (and range) of {} of {}\n{}\n"
    "{}\n{}{}{}\n{}\n{}",
    rivals.empty() ? "alone" : "beside ", fmt::join(rivals, ", "),
    text::count_of(std::thread::hardware_concurrency(), "core"), setup.folder,
    text::count_of(setup.repetitions, "run"), text::spell_duration(setup.duration), method,
    ratio_table(result), derived_table(result), history_lines(result), floor_table(result),
    detail_table(result), legend.render());
}

} // namespace onetrip::bench
