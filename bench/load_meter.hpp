#pragma once

#include "onetrip/error.hpp"

#include <chrono>
#include <map>
#include <vector>

namespace onetrip::bench {

struct load_result {
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
  double ops_per_second = 0;
  /// Empty if nothing succeeded.
  std::optional<std::chrono::microseconds> p50;
  std::optional<std::chrono::microseconds> p99;
  /// Between two successes, or the last and the end.
  std::chrono::nanoseconds longest_gap{};
  std::uint64_t errors = 0;
  std::uint64_t outcome_unknown = 0;
  caf::error last_error;
  /// At a fixed rate, those that were due and had no free client by the end.
  std::uint64_t missed = 0;
};

/// Counts the operations that end after `start`, those that outlast `end` included.
class load_meter {
public:
  using time_point = std::chrono::steady_clock::time_point;

  load_meter(time_point start, time_point end) : start_(start), end_(end), last_success_(start) {}

  void note(bool is_read, time_point due, time_point now, const caf::error& error);

  load_result finish();

private:
  void advance_to(time_point now);
  std::optional<std::chrono::microseconds> percentile(std::uint64_t percent) const;

  time_point start_;
  time_point end_;
  time_point last_success_;
  /// How often each latency occurred, in whole microseconds. A tree alone would slow the load.
  std::vector<std::uint64_t> short_latencies_ = std::vector<std::uint64_t>(100'000);
  std::map<std::size_t, std::uint64_t> long_latencies_;
  load_result result_;
};

} // namespace onetrip::bench
