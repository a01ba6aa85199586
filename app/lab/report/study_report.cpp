#include "app/lab/report/study_report.hpp"

#include "app/lab/report/plots.hpp"
#include "app/text/csv.hpp"
#include "app/text/durations.hpp"
#include "app/text/table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace onetrip::report {
namespace {

using geo::study_result;
using geo::study_row;

/// To the microsecond.
double in_milliseconds(std::chrono::nanoseconds time) {
  return std::round(static_cast<double>(time.count()) / 1000) / 1000;
}

std::string short_milliseconds(std::chrono::nanoseconds time) {
  const auto count = in_milliseconds(time);
  return count >= 100 ? fmt::format("{:.0f}", count) : fmt::format("{:.3g}", count);
}

/// The rows of one contender in one region, from one source: one for each share.
using study_line = std::span<const study_row>;

std::vector<study_line> lines_of(const study_result& result) {
  const auto key = [](const study_row& row) {
    return std::tie(row.region, row.contender, row.source);
  };
  std::vector<study_line> lines;
  for (auto first = result.rows.begin(); first != result.rows.end();) {
    const auto end = std::find_if(first, result.rows.end(),
                                  [&](const auto& row) { return key(row) != key(*first); });
    lines.emplace_back(std::exchange(first, end), end);
  }
  return lines;
}

std::string study_heading(const geo::study_plan& plan) {
  return fmt::format(
    "{} regions, {}; about {} in each, {}, seed {}\n"
    "A read's median / 99th percentile in ms, by the share of reads that begin during a write\n\n",
    plan.regions.size(),
    plan.writer ? "the writer in " + plan.regions.at(*plan.writer).name : "each writing in turn",
    text::count_of(plan.reads, "read"),
    plan.jitter.count() > 0 ? "jitter " + text::spell_duration(plan.jitter) : "no jitter",
    plan.seed);
}

std::vector<std::string> measured_shares(const study_result& result) {
  std::vector<std::string> cells{"", "", "measured share"};
  for (const auto share : result.plan.shares) {
    double sum = 0;
    double reads = 0;
    for (const auto& row : result.rows) {
      if (row.share != share || row.source != geo::source::simulator)
        continue;
      sum += row.measured_share.value_or(0) * static_cast<double>(row.reads.count);
      reads += static_cast<double>(row.reads.count);
    }
    cells.push_back(reads > 0 ? fmt::format("{:.0f}%", sum / reads) : "-");
  }
  return cells;
}

std::string study_table(const study_result& result) {
  const auto& plan = result.plan;
  text::table table{"lrl" + std::string(plan.shares.size(), 'r')};
  std::vector<std::string> headings{"region", "floor", "algorithm"};
  for (const auto share : plan.shares)
    headings.push_back(fmt::format("{}%", share));
  table.add(std::move(headings));
  auto last_region = plan.regions.size();
  for (const auto line : lines_of(result)) {
    const auto& first = line.front();
    std::vector<std::string> cells{"", ""};
    if (std::exchange(last_region, first.region) != first.region)
      cells = {plan.regions.at(first.region).name,
               short_milliseconds(floor_of(plan.regions, first.region))};
    cells.emplace_back(first.source == geo::source::actors ? "  on actors" : first.contender);
    for (const auto& row : line)
      cells.push_back(fmt::format("{} / {:>3}", short_milliseconds(row.reads.median()),
                                  short_milliseconds(row.reads.tail())));
    table.add(std::move(cells));
  }
  table.add(measured_shares(result));
  return table.render();
}

std::string study_verdict(const study_result& result) {
  std::string verdict;
  for (const auto& failure : result.failures)
    verdict += fmt::format("FAILED: {}.\n", failure);
  if (!result.atomic)
    verdict += "The checker gave up on a history.\n";
  else if (*result.atomic)
    verdict += fmt::format("All {} histories are atomic.\n", result.histories);
  if (const auto& found = result.agreement) {
    constexpr std::size_t most_listed = 10;
    verdict += fmt::format("On actors, {} of {} figures are within a tenth of the simulator's; the "
                           "largest difference is {:.1f}%.\n",
                           found->figures - found->misses.size(), found->figures,
                           100 * found->largest_difference);
    for (const auto& miss :
         std::span{found->misses}.first(std::min(found->misses.size(), most_listed)))
      verdict += fmt::format("  {}\n", miss);
  }
  return verdict;
}

/// For the CSV and the JSON alike.
nlohmann::ordered_json fields_in_row(const geo::study_plan& plan, const study_row& row) {
  using fields = nlohmann::ordered_json;
  return {{"region", plan.regions.at(row.region).name},
          {"algorithm", row.contender},
          {"source", name_of(row.source)},
          {"share", row.share},
          {"measured_share",
           row.measured_share ? fields(std::round(*row.measured_share * 10) / 10) : fields()},
          {"reads", row.reads.count},
          {"floor_ms", in_milliseconds(floor_of(plan.regions, row.region))},
          {"mean_ms", in_milliseconds(row.reads.mean)},
          {"p50_ms", in_milliseconds(row.reads.median())},
          {"p90_ms", in_milliseconds(row.reads.percentiles[90])},
          {"p99_ms", in_milliseconds(row.reads.tail())},
          {"max_ms", in_milliseconds(row.reads.longest())}};
}

void add_plots(const study_result& result, std::size_t reader, std::vector<plot>& plots) {
  const auto& plan = result.plan;
  const auto& name = plan.regions.at(reader).name;
  plot tails{name + ": 99th percentile of a read, in ms",
             false,
             {},
             "percent of reads begin during a write",
             true};
  plot spreads{fmt::format("{}: all reads at {}%, in ms", name, plan.shares.back()),
               false,
               {},
               "percent of reads take at most this",
               true};
  for (const auto line : lines_of(result)) {
    if (line.front().region != reader || line.front().source == geo::source::actors)
      continue;
    plot::line tail{std::string{line.front().contender}, {}};
    auto spread = tail;
    for (const auto& row : line)
      tail.points.emplace_back(row.share, in_milliseconds(row.reads.tail()));
    for (const auto time : line.back().reads.percentiles)
      spread.points.emplace_back(spread.points.size(), in_milliseconds(time));
    tails.series.push_back(std::move(tail));
    spreads.series.push_back(std::move(spread));
  }
  for (auto* each : {&tails, &spreads}) {
    each->floor = in_milliseconds(floor_of(plan.regions, reader));
    plots.push_back(std::move(*each));
  }
}

} // namespace

std::string study_text(const study_result& result) {
  return study_heading(result.plan) + study_table(result)
         + fmt::format(
           "\nThe floor is one round trip to the nearest majority.\n"
           "{} is a formula: a round trip to a leader in {}, and one from there to a majority.\n",
           geo::leader_model, result.plan.regions.at(result.plan.leader).name)
         + study_verdict(result);
}

std::string study_json(const study_result& result) {
  using fields = nlohmann::ordered_json;
  const auto& plan = result.plan;
  fields all{{"regions", fields::array()},
             {"writer", plan.writer ? fields(plan.regions.at(*plan.writer).name) : fields()},
             {"leader", plan.regions.at(plan.leader).name},
             {"jitter_ms", in_milliseconds(plan.jitter)},
             {"seed", plan.seed},
             {"histories", result.histories},
             {"atomic", result.atomic ? fields(*result.atomic) : fields()},
             {"failures", result.failures},
             {"rows", fields::array()}};
  for (const auto& each : plan.regions) {
    auto trips = fields::array();
    for (const auto trip : each.round_trips)
      trips.push_back(in_milliseconds(trip));
    all["regions"].push_back({{"name", each.name}, {"round_trips_ms", trips}});
  }
  for (const auto& row : result.rows)
    all["rows"].push_back(fields_in_row(plan, row));
  if (const auto& found = result.agreement)
    all["agreement"] = {{"figures", found->figures},
                        {"misses", found->misses},
                        {"largest_difference", found->largest_difference}};
  return all.dump() + '\n';
}

std::string study_csv(const study_result& result) {
  std::string csv;
  const auto names = fields_in_row(result.plan, {});
  for (const auto& field : names.items())
    csv += field.key() + ',';
  csv.back() = '\n';
  for (const auto& row : result.rows) {
    for (const auto& cell : fields_in_row(result.plan, row)) {
      if (cell.is_string())
        csv += text::csv_cell(cell.get<std::string>());
      else if (!cell.is_null())
        csv += fmt::format("{}", cell.get<double>());
      csv += ',';
    }
    csv.back() = '\n';
  }
  return csv;
}

std::string study_page(const study_result& result) {
  std::vector<plot> plots;
  for (std::size_t reader = 0; reader < result.plan.regions.size(); ++reader)
    add_plots(result, reader, plots);
  return plots_page("onetrip regions", study_text(result), plots);
}

} // namespace onetrip::report
