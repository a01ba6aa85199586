#pragma once

#include <cstdint>
#include <random>
#include <utility>
#include <vector>

namespace onetrip {

/// A seed for one of a run's many generators, which neither its others nor the next runs' share.
constexpr std::uint64_t seed_for(std::uint64_t seed, std::uint64_t generator) {
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
  return seed + (generator + 1) * golden_ratio;
}

/// Draws the same numbers on every machine. The standard fixes the engine's output, but not that of
/// its distributions or of `std::shuffle`.
class seeded_random {
public:
  explicit seeded_random(std::uint64_t seed) : engine_(seed) {}

  /// From 0 to bound - 1. The bias is bound / 2^64.
  std::uint64_t below(std::uint64_t bound) { return engine_() % bound; }

  bool one_in(std::uint64_t times) { return below(times) == 0; }

  template <class T>
  void shuffle(std::vector<T>& items) {
    for (auto left = items.size(); left > 1; --left)
      std::swap(items[left - 1], items[below(left)]);
  }

private:
  std::mt19937_64 engine_;
};

} // namespace onetrip
