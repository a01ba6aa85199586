#include "bench/etcd/comparison_report.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <thread>

namespace onetrip::bench {
namespace {

using nlohmann::ordered_json;

ordered_json json_of(const std::optional<spread>& values) {
  if (!values || std::isnan(values->median))
    return nullptr;
  return {{"median", values->median}, {"min", values->min}, {"max", values->max}};
}

ordered_json name_or_null(const std::string& name) {
  return name.empty() ? ordered_json() : ordered_json(name);
}

ordered_json entry_or_null(const std::map<rival, std::string>& texts, rival which) {
  return texts.contains(which) ? ordered_json(texts.at(which)) : ordered_json();
}

ordered_json json_of(const trial& run) {
  ordered_json fields;
  for (const auto& kind : figure_kinds)
    fields[kind.field] = run[kind.which];
  fields.update({{"errors", run.errors},
                 {"missed", run.missed},
                 {"false_conditions", run.false_conditions},
                 {"least_share", run.least_share},
                 {"client_cores", run.client_cores},
                 {"node_cores", run.node_cores},
                 {"other_cores", run.other_cores},
                 {"used", run.used},
                 {"leader", name_or_null(run.leader)},
                 {"killed", name_or_null(run.killed)},
                 {"used_after_kill", run.used_after_kill}});
  if (run.history) {
    const auto is_atomic = run.history->is_atomic;
    fields["history"] = {{"atomic", is_atomic ? ordered_json(*is_atomic) : ordered_json()},
                         {"operations", run.history->operations}};
  }
  return fields;
}

ordered_json json_of(const comparison& result, const load_outcome& load, side of) {
  const auto& runs = load.*of;
  if (runs.empty())
    return nullptr;
  ordered_json fields;
  for (const auto& kind : figure_kinds)
    fields[kind.field] = json_of(spread_over(runs, kind.which));
  fields["round_trips"] = json_of(result.round_trips(load, of));
  fields["over_base"] = json_of(result.over_base(load, of));
  fields["least_share"] = json_of(spread_over(runs, &trial::least_share));
  for (const auto& run : runs)
    fields["runs"].push_back(json_of(run));
  return fields;
}

ordered_json json_of(const comparison& result, const load_outcome& load) {
  const auto& plan = load.plan;
  ordered_json fields{{"name", plan.name},
                      {"description", plan.description},
                      {"base", name_or_null(plan.base)},
                      {"headline", kind_of(plan.headline).field}};
  for (const auto& kind : figure_kinds)
    fields["times_better"][kind.field] = json_of(comparison::times_better(load, kind.which));
  fields["rival"] = nullptr;
  fields["onetrip"] = json_of(result, load, &load_outcome::ours);
  for (const auto& kind : rival_kinds) {
    fields[kind.field] = nullptr;
    if (kind.which == plan.against) {
      fields["rival"] = kind.field;
      fields[kind.field] = json_of(result, load, &load_outcome::theirs);
    }
  }
  fields["rival_absent"] = entry_or_null(result.absent, plan.against);
  return fields;
}

} // namespace

std::string comparison_json(const comparison& result) {
  using milliseconds = std::chrono::duration<double, std::milli>;
  const auto floor = [&](double floor_sample::*part) {
    return json_of(spread_over(result.floors, part));
  };
  ordered_json fields{{"notes", result.notes()},
                      {"cores", std::thread::hardware_concurrency()},
                      {"folder", result.setup.folder},
                      {"repetitions", result.setup.repetitions},
                      {"duration_ms", milliseconds{result.setup.duration}.count()},
                      {"link_delay_ms", milliseconds{result.setup.link_delay}.count()},
                      {"etcd_spread", result.setup.spreads_etcd_clients},
                      {"etcd_connections", result.setup.etcd_connections},
                      {"floor",
                       {{"redis_round_trip_us", floor(&floor_sample::redis_round_trip)},
                        {"sync_us", floor(&floor_sample::sync)},
                        {"link_round_trip_us", floor(&floor_sample::link_round_trip)}}}};
  for (const auto& kind : rival_kinds)
    fields[std::string{kind.field} + "_version"] = entry_or_null(result.versions, kind.which);
  for (const auto& load : result.loads)
    fields["loads"].push_back(json_of(result, load));
  return fields.dump(-1, ' ', false, ordered_json::error_handler_t::replace) + '\n';
}

} // namespace onetrip::bench
