#include "actors/protocol/algorithms.hpp"
#include "app/lab/experiment/spelling.hpp"
#include "app/lab/report/summary_report.hpp"

#include <nlohmann/json.hpp>

namespace onetrip::report {
namespace {

using json = nlohmann::ordered_json;
using std::chrono::nanoseconds;

template <class T>
json or_null(const std::optional<T>& optional) {
  return optional ? json(*optional) : json();
}

/// Null where there is no unit to measure in.
json in_units(nanoseconds time, nanoseconds unit) {
  if (unit == nanoseconds::zero())
    return nullptr;
  return static_cast<double>(time.count()) / static_cast<double>(unit.count());
}

json microseconds(nanoseconds time) {
  return in_units(time, std::chrono::microseconds{1});
}

json to_json(const operation_figures& figures, const summary& run) {
  const auto if_any = [&](const json& figure) { return figures.completed > 0 ? figure : json(); };
  json result{
    {"completed", figures.completed},
    {"p50_delays", if_any(in_units(figures.median, run.setup.delay))},
    {"max_delays", if_any(in_units(figures.longest, run.setup.delay))},
    {"begun", figures.begun},
    {"messages", figures.messages},
    {"messages_each", or_null(figures.messages_each())},
  };
  if (!run.simulated || !run.setup.regions.empty()) {
    result["p50_us"] = if_any(microseconds(figures.median));
    result["max_us"] = if_any(microseconds(figures.longest));
  }
  if (run.simulated)
    result["max_seed"] = if_any(figures.longest_seed);
  else
    result["per_second"] =
      if_any(std::round(static_cast<double>(figures.completed) / run.duration.count()));
  return result;
}

json regions_json(const summary& run) {
  auto regions = json::array();
  for (const auto& reads : run.reads_by_region) {
    const auto if_any = [&](nanoseconds time) {
      return reads.count > 0 ? microseconds(time) : json();
    };
    regions.push_back({{"name", run.setup.regions.at(regions.size()).name},
                       {"floor_us", microseconds(floor_of(run.setup.regions, regions.size()))},
                       {"reads", reads.count},
                       {"p50_us", if_any(reads.median())},
                       {"p99_us", if_any(reads.tail())},
                       {"max_us", if_any(reads.longest())}});
  }
  return regions;
}

json to_json(const summary& run) {
  auto crashed = json::array();
  for (const auto victim : run.crashed)
    crashed.push_back(index_of(victim));
  auto crashes = json::array();
  for (const auto& crash : run.notable.crashes)
    crashes.push_back({{"process", index_of(crash.victim)},
                       {"time_us", microseconds(crash.time)},
                       {"sends", crash.sends},
                       {"unsent_copies", crash.unsent_copies}});
  auto stuck = json::array();
  for (const auto& operation : run.notable.stuck)
    stuck.push_back({{"process", index_of(operation.process)}, {"f", name_of(operation.kind)}});
  json result{
    {"algorithm", name_of(run.setup.options.algorithm)},
    {"nodes", run.setup.options.processes},
    {"writers", run.setup.options.writers},
    {"seed", run.setup.seed},
    {"delay_us", microseconds(run.setup.delay)},
    {"atomic", or_null(run.atomic)},
    {"crashed", crashed},
    {"stuck", run.stuck},
    {"messages", run.writes.messages + run.reads.messages},
    {"writes", to_json(run.writes, run)},
    {"reads", to_json(run.reads, run)},
    {"crashes", crashes},
    {"stuck_operations", stuck},
  };
  if (!run.setup.regions.empty())
    result.update({{"jitter_us", microseconds(run.setup.jitter)}, {"regions", regions_json(run)}});
  if (run.notable.conflict)
    result["conflict"] = {{"kind", name_of(run.notable.conflict->kind)},
                          {"explanation", run.notable.conflict->explanation}};
  if (run.simulated)
    result.update({{"timing", run.simulated->timing},
                   {"lossy", run.simulated->is_lossy},
                   {"runs", run.runs},
                   {"failed_runs", run.failed_runs},
                   {"schedule", run.simulated->schedule},
                   {"replay", run.simulated->replay}});
  return result;
}

} // namespace

std::string summary_json(std::span<const summary> runs) {
  auto all = json::array();
  for (const auto& run : runs)
    all.push_back(to_json(run));
  return (runs.size() == 1 ? all.front() : all).dump(-1, ' ', false, json::error_handler_t::replace)
         + '\n';
}

} // namespace onetrip::report
