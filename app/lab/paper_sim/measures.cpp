#include "app/lab/paper_sim/measures.hpp"

#include "app/lab/experiment/read_classes.hpp"
#include "app/lab/experiment/recorded_history.hpp"

namespace onetrip::sim {
namespace {

measure measure_of(read_class which) {
  if (which == read_class::write_latency_free)
    return measure::write_latency_free_read_time;
  return which == read_class::beside_write ? measure::read_time_beside_write
                                           : measure::read_time_beside_crashed_write;
}

double ratio(std::uint64_t count, std::uint64_t unit) {
  return static_cast<double>(count) / static_cast<double>(unit);
}

} // namespace

std::map<measure, double> measures_of(const experiment& setup, const run_record& record) {
  std::map<measure, double> worst{{measure::stuck_operations, 0}, {measure::stuck_reads, 0}};
  const auto note = [&](measure which, double value) {
    worst[which] = std::max(worst[which], value);
  };
  note(measure::conflicts, history::check(history_of(record)).atomic == true ? 0 : 1);

  const auto n = setup.options.processes;
  const read_classifier classify{record, setup.delay};
  std::vector<double> over_2(n);
  std::vector<double> over_3(n);
  for (const auto& operation : record.operations) {
    if (operation.outcome == operation_outcome::stuck)
      ++worst[measure::stuck_operations];
    if (operation.outcome == operation_outcome::stuck && operation.kind == operation_kind::read)
      ++worst[measure::stuck_reads];
    if (operation.outcome != operation_outcome::completed)
      continue;
    const auto delays =
      std::chrono::duration<double, std::nano>{operation.duration()} / setup.delay;
    if (operation.kind == operation_kind::write) {
      note(measure::write_time, delays);
      continue;
    }
    note(measure::read_time, delays);
    note(measure_of(classify(operation)), delays);
    note(measure::reads_over_2_delays, over_2[index_of(operation.process)] += delays > 2 ? 1 : 0);
    note(measure::reads_over_3_delays, over_3[index_of(operation.process)] += delays > 3 ? 1 : 0);
  }

  if (n > 1 && setup.writes > 0) {
    const auto messages = record.messages_for_writes;
    note(measure::write_messages_in_broadcasts, ratio(messages, setup.writes * n * (n - 1)));
    note(measure::write_messages_in_round_trips, ratio(messages, setup.writes * 2 * (n - 1)));
  }
  if (n > 1 && setup.reads > 0)
    note(measure::read_messages_in_round_trips,
         ratio(record.messages_for_reads, setup.reads * 2 * (n - 1)));
  return worst;
}

} // namespace onetrip::sim
