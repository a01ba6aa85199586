#include "app/lab/regions/leader_model.hpp"

#include "actors/protocol/quorum.hpp"
#include "actors/supervisor/seeded_random.hpp"

#include <algorithm>

namespace onetrip::geo {

using std::chrono::nanoseconds;

distribution leader_model_reads(const std::vector<region>& regions, std::size_t leader,
                                std::size_t reader, nanoseconds jitter, std::uint64_t reads,
                                std::uint64_t seed) {
  seeded_random random{seed_for(seed, reader)};
  const auto draw_trip = [&](std::size_t peer) {
    auto trip = round_trip_between(regions, leader, peer);
    for (int message = 0; message < 2 && peer != leader; ++message)
      trip += nanoseconds{random.below(static_cast<std::uint64_t>(jitter.count()) + 1)};
    return trip;
  };
  const auto majority = membership{{}, regions.size()}.quorum_size();
  latencies times;
  std::vector<nanoseconds> answers(regions.size());
  for (std::uint64_t read = 0; read < reads; ++read) {
    for (std::size_t peer = 0; peer < regions.size(); ++peer)
      answers[peer] = draw_trip(peer);
    std::ranges::sort(answers);
    times.add(draw_trip(reader) + answers[majority - 1]);
  }
  return times.sorted();
}

std::size_t best_leader(const std::vector<region>& regions) {
  std::vector<nanoseconds> totals(regions.size());
  for (std::size_t leader = 0; leader < regions.size(); ++leader)
    for (std::size_t reader = 0; reader < regions.size(); ++reader)
      totals[leader] += round_trip_between(regions, leader, reader) + floor_of(regions, leader);
  return static_cast<std::size_t>(std::ranges::min_element(totals) - totals.begin());
}

} // namespace onetrip::geo
