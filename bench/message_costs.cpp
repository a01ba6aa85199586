#include "bench/message_costs.hpp"

#include "actors/process/lean_system.hpp"
#include "actors/supervisor/supervisor.hpp"
#include "app/lab/experiment/summary.hpp"

#include <cmath>

namespace onetrip::bench {
namespace {

struct measured_run {
  summary figures;
  message_trace trace;
};

measured_run run_isolated(const experiment& setup, bool is_traced) {
  lean_system actors;
  auto record =
    supervise(actors.system, setup, {.traces_messages = is_traced, .isolates_operations = true});
  auto figures = summarise(setup, record);
  if (figures.atomic != true || figures.stuck > 0 || record.trace.full_at)
    throw std::runtime_error{"a measured run was not atomic, was stuck, or overflowed its trace"};
  return {std::move(figures), std::move(record.trace)};
}

} // namespace

message_costs measure_costs(algorithm which, std::size_t nodes, const cost_settings& settings) {
  experiment setup{{nodes, 1, which}, settings.operations, settings.operations, {}, {}};
  setup.value_bytes = settings.value_bytes;
  const auto undelayed = run_isolated(setup, false).figures;
  setup.delay = settings.delay;
  const auto delayed = run_isolated(setup, false).figures;
  // All operations of a kind send the same, and one write at the largest n fills half the trace.
  setup.delay = {};
  setup.writes = setup.reads = 1;
  const auto trace = run_isolated(setup, true).trace;

  const auto cost_of = [&](operation_kind kind, operation_figures summary::*figures) {
    operation_cost cost;
    cost.messages = (undelayed.*figures).messages_each().value_or(0);
    for (const auto& message : trace.messages)
      cost.bytes += message.label.round.purpose == kind ? message.bytes : 0;
    cost.microseconds =
      std::chrono::duration<double, std::micro>{(undelayed.*figures).median}.count();
    cost.delays = std::chrono::duration<double>{(delayed.*figures).median} / settings.delay;
    return cost;
  };
  return {which, nodes, cost_of(operation_kind::write, &summary::writes),
          cost_of(operation_kind::read, &summary::reads)};
}

std::optional<double> fitted_exponent(std::span<const message_costs> rows,
                                      operation_cost message_costs::*kind) {
  double count = 0;
  double sum_x = 0;
  double sum_y = 0;
  double sum_xx = 0;
  double sum_xy = 0;
  for (const auto& row : rows) {
    if ((row.*kind).messages <= 0)
      continue;
    const auto x = std::log(static_cast<double>(row.nodes));
    const auto y = std::log((row.*kind).messages);
    count += 1;
    sum_x += x;
    sum_y += y;
    sum_xx += x * x;
    sum_xy += x * y;
  }
  if (count < 2)
    return std::nullopt;
  return (count * sum_xy - sum_x * sum_y) / (count * sum_xx - sum_x * sum_x);
}

std::optional<double> break_even_read_share(const message_costs& ours,
                                            const message_costs& baseline) {
  const auto saved_by_a_read = baseline.read.messages - ours.read.messages;
  const auto lost_by_a_write = std::max(ours.write.messages - baseline.write.messages, 0.0);
  if (saved_by_a_read <= 0)
    return std::nullopt;
  return lost_by_a_write / (lost_by_a_write + saved_by_a_read);
}

} // namespace onetrip::bench
