#pragma once

#include "actors/supervisor/experiment.hpp"
#include "app/cli/region_flags.hpp"

#include <set>

namespace onetrip::cli {

/// The flags that describe an experiment. The members hold the defaults until they are parsed.
struct experiment_flags {
  std::vector<algorithm> algorithms;
  std::uint64_t nodes = 5;
  std::uint64_t writers = 1;
  std::uint64_t writes = 12;
  std::uint64_t reads = 200;
  std::chrono::nanoseconds delay{};
  std::vector<planned_crash> crashes;
  std::uint64_t drawn_crashes = 0;
  std::uint64_t seed = 1;
  region_flags places;
  std::chrono::nanoseconds write_interval{};
  std::chrono::nanoseconds read_interval{};
  /// The names of the flags of `describe` that were given.
  std::set<std::string> given;

  std::uint64_t processes() const { return places.regions.empty() ? nodes : places.regions.size(); }

  /// The flags write to this object, so it must outlive them.
  std::vector<flag> describe();

  /// Only `--algorithm`, `--nodes` and `--writers`.
  std::vector<flag> describe_register(std::uint64_t most_nodes);

  /// One for each chosen algorithm. Throws `usage_error` where flags contradict each other.
  std::vector<experiment> experiments() const;
};

} // namespace onetrip::cli
