#pragma once

#include <cstdint>

namespace onetrip::explore {

class update_driver;

/// A case of updates on one register. Each operation has a client of its own.
struct update_exploration {
  /// Of each kind. The values that an open add may have found are tried in all combinations.
  static constexpr std::uint32_t max_operations = 3;
  /// All ballots must fit the bits of a word.
  static constexpr std::uint32_t max_rounds = 8;

  std::uint32_t nodes = 3;
  /// Each is an add in some schedules, and a compare-and-set in others.
  std::uint32_t updates = 2;
  std::uint32_t writes = 0;
  std::uint32_t reads = 0;
  /// Update i goes to node i modulo this, which is from 1 to the least of `nodes` and `updates`.
  std::uint32_t proposers = 2;
  /// How many each proposer may begin.
  std::uint32_t rounds = 2;
  /// Null but for a seeded fault.
  const update_driver* driver = nullptr;
  /// Off only to test that the reductions of `update_model` lose nothing.
  bool is_reduced = true;
};

} // namespace onetrip::explore
