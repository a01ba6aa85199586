#include "app/lab/experiment/latencies.hpp"

#include "actors/protocol/quorum.hpp"

#include <algorithm>

namespace onetrip {

distribution latencies::sorted() const {
  std::vector<std::pair<std::int64_t, std::uint64_t>> rising{counts_.begin(), counts_.end()};
  std::ranges::sort(rising);
  distribution result;
  std::chrono::duration<double, std::nano> sum{};
  for (const auto& [time, count] : rising) {
    result.count += count;
    sum += std::chrono::nanoseconds{time} * static_cast<double>(count);
  }
  if (result.count > 0)
    result.mean =
      std::chrono::round<std::chrono::nanoseconds>(sum / static_cast<double>(result.count));
  std::uint64_t so_far = 0;
  std::size_t percent = 0;
  for (const auto& [time, count] : rising)
    for (so_far += count; percent <= 100 && 100 * so_far >= percent * result.count; ++percent)
      result.percentiles.at(percent) = std::chrono::nanoseconds{time};
  return result;
}

std::chrono::nanoseconds round_trip_between(const std::vector<region>& regions, std::size_t one,
                                            std::size_t other) {
  if (one == other)
    return {};
  return regions.at(one).round_trips.at(other) / 2 + regions.at(other).round_trips.at(one) / 2;
}

std::chrono::nanoseconds floor_of(const std::vector<region>& regions, std::size_t home) {
  std::vector<std::chrono::nanoseconds> trips(regions.size());
  for (std::size_t peer = 0; peer < regions.size(); ++peer)
    trips[peer] = round_trip_between(regions, home, peer);
  std::ranges::sort(trips);
  return trips.at(membership{{}, regions.size()}.quorum_size() - 1);
}

} // namespace onetrip
