#pragma once

#include "bench/load_operation.hpp"
#include "onetrip/error.hpp"

#include <chrono>
#include <map>
#include <vector>

namespace onetrip::bench {

struct load_result {
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
  /// Those that were applied, and those whose condition was false.
  std::uint64_t updates = 0;
  std::uint64_t false_conditions = 0;
  /// The successes of the client that had the fewest.
  std::uint64_t fewest_of_client = 0;
  double ops_per_second = 0;
  /// Empty if nothing succeeded.
  std::optional<std::chrono::microseconds> p50;
  std::optional<std::chrono::microseconds> p99;
  /// Between two successes, or the last and the end.
  std::chrono::nanoseconds longest_gap{};
  /// The same for each connection.
  std::vector<std::chrono::nanoseconds> longest_gaps;
  std::uint64_t errors = 0;
  std::uint64_t outcome_unknown = 0;
  caf::error last_error;
  /// At a fixed rate, those that were due and had no free client by the end.
  std::uint64_t missed = 0;

  std::uint64_t successes() const { return reads + writes + updates + false_conditions; }
};

/// Counts the operations that end after `start`, those that outlast `end` included.
class load_meter {
public:
  using time_point = std::chrono::steady_clock::time_point;

  /// The clients take the connections in turn.
  load_meter(time_point start, time_point end, std::size_t clients, std::size_t connections);

  void note_success(std::uint32_t client, load_kind kind, bool is_condition_false, time_point due,
                    time_point now);

  void note_error(const caf::error& error, time_point now);

  load_result finish();

private:
  struct gap_meter {
    time_point last_success;
    std::chrono::nanoseconds longest{};

    void advance_to(time_point now);
  };

  std::optional<std::chrono::microseconds> percentile(std::uint64_t percent) const;

  time_point start_;
  time_point end_;
  gap_meter gaps_;
  std::vector<gap_meter> gaps_by_connection_;
  std::vector<std::uint64_t> successes_by_client_;
  /// How often each latency occurred, in whole microseconds. A tree alone would slow the load.
  std::vector<std::uint64_t> short_latencies_ = std::vector<std::uint64_t>(100'000);
  std::map<std::size_t, std::uint64_t> long_latencies_;
  load_result result_;
};

} // namespace onetrip::bench
