#include "bench/cost_report.hpp"

#include "actors/protocol/algorithms.hpp"
#include "app/lab/report/plots.hpp"
#include "app/text/durations.hpp"
#include "app/text/table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace onetrip::bench {
namespace {

using figure = std::optional<double>;

/// One figure of a row, in every format.
struct column {
  std::string_view field;
  std::string_view heading;
  std::string_view plot_title;
  int decimals;
  std::function<figure(const cost_table&, const message_costs&)> get;
  bool is_share = false;

  std::string cell(const cost_table& costs, const message_costs& row) const {
    const auto value = get(costs, row);
    return value ? fmt::format("{:.{}f}", *value, decimals) : "";
  }
};

auto member(operation_cost message_costs::*kind, double operation_cost::*which) {
  return [=](const cost_table&, const message_costs& row) { return row.*kind.*which; };
}

auto break_even_against(algorithm baseline) {
  return [=](const cost_table& costs, const message_costs& row) {
    const auto& rows = costs.rows.at(static_cast<std::size_t>(baseline));
    return break_even_read_share(row, *std::ranges::find(rows, row.nodes, &message_costs::nodes));
  };
}

std::vector<column> columns() {
  constexpr auto write = &message_costs::write;
  constexpr auto read = &message_costs::read;
  using cost = operation_cost;
  return {
    {"messages_per_write", "msgs/write", "Messages for a write", 0, member(write, &cost::messages)},
    {"messages_per_read", "msgs/read", "Messages for a read", 0, member(read, &cost::messages)},
    {"bytes_per_write", "bytes/write", "Bytes for a write", 0, member(write, &cost::bytes)},
    {"bytes_per_read", "bytes/read", "Bytes for a read", 0, member(read, &cost::bytes)},
    {"write_us", "write µs", "Microseconds for a write, no link delay", 1,
     member(write, &cost::microseconds)},
    {"read_us", "read µs", "Microseconds for a read, no link delay", 1,
     member(read, &cost::microseconds)},
    {"write_delays", "write Δ", "Link delays for a write", 2, member(write, &cost::delays)},
    {"read_delays", "read Δ", "Link delays for a read", 2, member(read, &cost::delays)},
    {"break_even_read_share", "beats abd above", "Percent of reads above which abd sends more", 4,
     break_even_against(algorithm::abd), true},
    {"break_even_read_share_abd_fast", "beats abd-fast above",
     "Percent of reads above which abd-fast sends more", 4, break_even_against(algorithm::abd_fast),
     true},
  };
}

std::string text_cell(const column& each, const cost_table& costs, const message_costs& row) {
  if (!each.is_share)
    return each.cell(costs, row);
  const auto share = each.get(costs, row);
  return share ? fmt::format("{:.1f}% reads", 100 * *share) : "never";
}

std::string exponent_table(const cost_table& costs) {
  text::table exponents{"lll"};
  exponents.add({"fitted messages", "write", "read"});
  for (const auto& rows : costs.rows) {
    const auto cell = [&](operation_cost message_costs::*kind) {
      const auto exponent = fitted_exponent(rows, kind);
      return exponent ? fmt::format("n^{:.2f}", *exponent) : "-";
    };
    exponents.add({std::string{name_of(rows.front().algorithm)}, cell(&message_costs::write),
                   cell(&message_costs::read)});
  }
  return exponents.render();
}

} // namespace

std::string costs_text(const cost_table& costs) {
  const auto figures = columns();
  text::table table{"lr" + std::string(figures.size(), 'r')};
  std::vector<std::string> headings{"algorithm", "n"};
  for (const auto& each : figures)
    headings.emplace_back(each.heading);
  table.add(std::move(headings));
  for (const auto& rows : costs.rows) {
    for (const auto& row : rows) {
      std::vector cells{std::string{name_of(row.algorithm)}, std::to_string(row.nodes)};
      for (const auto& each : figures)
        cells.push_back(text_cell(each, costs, row));
      table.add(std::move(cells));
    }
  }
  return fmt::format(
    "One operation at a time on CAF actors; {}-byte values; times are medians of {}; Δ = {}\n\n{}\n"
    "{}\n\"Beats\" counts messages. Beside a write, a read of abd-fast can cost as much as "
    "abd's.\n",
    costs.settings.value_bytes, costs.settings.operations,
    text::spell_duration(costs.settings.delay), table.render(), exponent_table(costs));
}

std::string costs_json(const cost_table& costs) {
  using json = nlohmann::ordered_json;
  const auto or_null = [](figure value) { return value ? json(*value) : json(); };
  json result{
    {"value_bytes", costs.settings.value_bytes},
    {"delay_us", std::chrono::duration<double, std::micro>{costs.settings.delay}.count()}};
  for (const auto& rows : costs.rows) {
    const auto name = name_of(rows.front().algorithm);
    for (const auto& row : rows) {
      json fields{{"algorithm", name}, {"nodes", row.nodes}};
      for (const auto& each : columns())
        fields[std::string{each.field}] = or_null(each.get(costs, row));
      result["rows"].push_back(std::move(fields));
    }
    result["exponents"].push_back({{"algorithm", name},
                                   {"write", or_null(fitted_exponent(rows, &message_costs::write))},
                                   {"read", or_null(fitted_exponent(rows, &message_costs::read))}});
  }
  return result.dump() + '\n';
}

std::string costs_csv(const cost_table& costs) {
  const auto figures = columns();
  std::string csv = "algorithm,nodes";
  for (const auto& each : figures)
    csv += fmt::format(",{}", each.field);
  for (const auto& rows : costs.rows) {
    for (const auto& row : rows) {
      csv += fmt::format("\n{},{}", name_of(row.algorithm), row.nodes);
      for (const auto& each : figures)
        csv += ',' + each.cell(costs, row);
    }
  }
  return csv + '\n';
}

std::string costs_page(const cost_table& costs) {
  std::vector<report::plot> plots;
  for (const auto& each : columns()) {
    auto& plot = plots.emplace_back(report::plot{std::string{each.plot_title}, !each.is_share, {}});
    for (const auto& rows : costs.rows) {
      auto& line = plot.series.emplace_back();
      line.name = name_of(rows.front().algorithm);
      for (const auto& row : rows)
        if (const auto value = each.get(costs, row); value && (each.is_share || *value > 0))
          line.points.emplace_back(row.nodes, each.is_share ? 100 * *value : *value);
    }
  }
  return report::plots_page("onetrip-bench messages", costs_text(costs), plots);
}

} // namespace onetrip::bench
