#include "bench/load_meter.hpp"

#include <utility>

namespace onetrip::bench {

void load_meter::note(bool is_read, time_point due, time_point now, const caf::error& error) {
  if (now < start_)
    return;
  if (error) {
    ++result_.errors;
    if (errc_of(error).value_or(errc::outcome_unknown) == errc::outcome_unknown)
      ++result_.outcome_unknown;
    result_.last_error = error;
    return;
  }
  ++(is_read ? result_.reads : result_.writes);
  const auto latency =
    static_cast<std::size_t>(std::chrono::round<std::chrono::microseconds>(now - due).count());
  ++(latency < short_latencies_.size() ? short_latencies_[latency] : long_latencies_[latency]);
  advance_to(now);
}

load_result load_meter::finish() {
  advance_to(std::max(last_success_, end_));
  result_.ops_per_second = static_cast<double>(result_.reads + result_.writes)
                           / std::chrono::duration<double>{last_success_ - start_}.count();
  result_.p50 = percentile(50);
  result_.p99 = percentile(99);
  return result_;
}

void load_meter::advance_to(time_point now) {
  result_.longest_gap = std::max(result_.longest_gap, now - std::exchange(last_success_, now));
}

std::optional<std::chrono::microseconds> load_meter::percentile(std::uint64_t percent) const {
  std::uint64_t so_far = 0;
  const auto is_reached_by = [&](std::uint64_t count) {
    so_far += count;
    return count > 0 && 100 * so_far >= percent * (result_.reads + result_.writes);
  };
  for (std::size_t latency = 0; latency < short_latencies_.size(); ++latency)
    if (is_reached_by(short_latencies_[latency]))
      return std::chrono::microseconds{latency};
  for (const auto& [latency, count] : long_latencies_)
    if (is_reached_by(count))
      return std::chrono::microseconds{latency};
  return std::nullopt;
}

} // namespace onetrip::bench
