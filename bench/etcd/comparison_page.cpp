#include "app/lab/report/plots.hpp"
#include "bench/etcd/comparison_report.hpp"

#include <fmt/format.h>

namespace onetrip::bench {
namespace {

/// Of the loads that vary nothing but the operations in flight, which all run against etcd.
report::plot::line line_over_depth(const comparison& result, side of, double read_share,
                                   figure which) {
  report::plot::line line{of == &load_outcome::ours ? "onetrip" : "etcd", {}};
  for (const auto& load : result.loads) {
    const auto& runs = load.*of;
    if (load.plan.base.empty() && load.plan.load.read_share == read_share && !runs.empty())
      line.points.emplace_back(load.plan.load.clients, spread_over(runs, which).median);
  }
  std::ranges::sort(line.points);
  return line;
}

} // namespace

std::string comparison_page(const comparison& result) {
  std::vector<double> read_shares;
  for (const auto& load : result.loads)
    if (std::ranges::count(read_shares, load.plan.load.read_share) == 0)
      read_shares.push_back(load.plan.load.read_share);
  std::vector<report::plot> plots;
  for (const double share : read_shares) {
    for (const auto& [which, what] : {std::pair{figure::rate, "operations a second"},
                                      std::pair{figure::p50, "median microseconds"}}) {
      auto& plot = plots.emplace_back();
      plot.title = fmt::format("{:.0f}% reads: {}", 100 * share, what);
      plot.across = "in flight";
      for (const auto each : both_sides)
        plot.series.push_back(line_over_depth(result, each, share, which));
    }
  }
  return report::plots_page("onetrip-bench etcd", comparison_text(result), plots);
}

} // namespace onetrip::bench
