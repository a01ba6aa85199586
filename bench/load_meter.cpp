#include "bench/load_meter.hpp"

#include <algorithm>
#include <utility>

namespace onetrip::bench {

load_meter::load_meter(time_point start, time_point end, std::size_t clients,
                       std::size_t connections)
  : start_(start), end_(end), gaps_{start}, gaps_by_connection_(connections, gaps_),
    successes_by_client_(clients) {}

void load_meter::note_success(std::uint32_t client, load_kind kind, bool is_condition_false,
                              time_point due, time_point now) {
  if (now < start_)
    return;
  if (kind == load_kind::read || kind == load_kind::write)
    ++(kind == load_kind::read ? result_.reads : result_.writes);
  else
    ++(is_condition_false ? result_.false_conditions : result_.updates);
  ++successes_by_client_[client];
  const auto latency =
    static_cast<std::size_t>(std::chrono::round<std::chrono::microseconds>(now - due).count());
  ++(latency < short_latencies_.size() ? short_latencies_[latency] : long_latencies_[latency]);
  gaps_.advance_to(now);
  gaps_by_connection_[client % gaps_by_connection_.size()].advance_to(now);
}

void load_meter::note_error(const caf::error& error, time_point now) {
  if (now < start_)
    return;
  ++result_.errors;
  if (errc_of(error).value_or(errc::outcome_unknown) == errc::outcome_unknown)
    ++result_.outcome_unknown;
  result_.last_error = error;
}

load_result load_meter::finish() {
  gaps_.advance_to(std::max(gaps_.last_success, end_));
  result_.longest_gap = gaps_.longest;
  for (auto& each : gaps_by_connection_) {
    each.advance_to(std::max(each.last_success, end_));
    result_.longest_gaps.push_back(each.longest);
  }
  result_.fewest_of_client = std::ranges::min(successes_by_client_);
  result_.ops_per_second = static_cast<double>(result_.successes())
                           / std::chrono::duration<double>{gaps_.last_success - start_}.count();
  result_.p50 = percentile(50);
  result_.p99 = percentile(99);
  return result_;
}

void load_meter::gap_meter::advance_to(time_point now) {
  longest = std::max(longest, now - std::exchange(last_success, now));
}

std::optional<std::chrono::microseconds> load_meter::percentile(std::uint64_t percent) const {
  std::uint64_t so_far = 0;
  const auto is_reached_by = [&](std::uint64_t count) {
    so_far += count;
    return count > 0 && 100 * so_far >= percent * result_.successes();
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
