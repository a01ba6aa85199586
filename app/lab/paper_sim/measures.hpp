#pragma once

#include "app/lab/paper_sim/simulator.hpp"

#include <map>

namespace onetrip::sim {

/// The quantities that claims bound. Times are in units of Δ.
enum class measure : std::uint8_t {
  conflicts,
  stuck_operations,
  stuck_reads,
  write_time,
  read_time,
  write_latency_free_read_time,
  read_time_beside_write,
  read_time_beside_crashed_write,
  /// Of the process that has most of them.
  reads_over_2_delays,
  reads_over_3_delays,
  /// The messages of a run's mean write, divided by n(n - 1).
  write_messages_in_broadcasts,
  /// Those of its mean write or read, divided by 2(n - 1).
  write_messages_in_round_trips,
  read_messages_in_round_trips,
};

/// The worst value of each measure in one run, for those that occur in it.
std::map<measure, double> measures_of(const experiment& setup, const run_record& record);

} // namespace onetrip::sim
