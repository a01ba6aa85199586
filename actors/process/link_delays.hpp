#pragma once

#include "messages/link_timing.hpp"
#include "onetrip/ids.hpp"

#include <algorithm>
#include <random>

namespace onetrip {

/// When one process's messages arrive in an experiment, for the actor and the simulator alike.
class link_delays {
public:
  explicit link_delays(link_timing timing)
    : timing_(std::move(timing)), last_(timing_.delays.size()), random_(timing_.seed) {}

  /// As over TCP, no message overtakes another on its link.
  std::chrono::nanoseconds arrival(process_id to, std::chrono::nanoseconds now) {
    const std::chrono::nanoseconds jitter{random_()
                                          % static_cast<std::uint64_t>(timing_.jitter.count() + 1)};
    auto& last = last_.at(index_of(to));
    last = std::max(now + std::chrono::nanoseconds{timing_.delays[index_of(to)]} + jitter,
                    last + std::chrono::nanoseconds{1});
    return last;
  }

private:
  link_timing timing_;
  std::vector<std::chrono::nanoseconds> last_;
  std::mt19937_64 random_;
};

} // namespace onetrip
