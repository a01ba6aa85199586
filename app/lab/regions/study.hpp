// Each algorithm's reads in each region, as more of them meet a write.

#pragma once

#include "app/lab/paper_sim/simulator.hpp"
#include "app/lab/regions/geography.hpp"

#include <map>

namespace onetrip::geo {

/// A region near its majority writes very often in the time that far ones need for their reads.
inline constexpr std::uint64_t max_writes_in_a_trial = 2'000'000;

inline constexpr std::string_view leader_model = "leader-model";

struct study_plan {
  std::vector<region> regions;
  std::chrono::nanoseconds jitter{};
  /// Percentages of the reads that are to begin during a write, rising.
  std::vector<std::uint64_t> shares = {0, 10, 25, 50, 100};
  /// Otherwise each region writes in turn. The one that writes does not read.
  std::optional<std::size_t> writer = std::nullopt;
  std::size_t leader = 0;
  /// About this many in each region, for each algorithm and share.
  std::uint64_t reads = 2000;
  std::uint64_t seed = 1;
  protocol_factory make = make_protocol;
};

/// One run of a study.
struct trial {
  onetrip::algorithm algorithm{};
  std::uint64_t share = 0;
  std::size_t writer = 0;
};

std::vector<trial> trials_of(const study_plan& plan);

/// All algorithms get the same timetable, and so do the simulator and the actors.
sim::simulation simulation_of(const study_plan& plan, const trial& which);

enum class source : std::uint8_t { simulator, actors, formula };

std::string_view name_of(source which);

/// The reads of one region.
struct study_row {
  std::size_t region = 0;
  std::string_view contender;
  geo::source source{};
  std::uint64_t share = 0;
  /// The percentage that did begin during a write. Empty for a formula.
  std::optional<double> measured_share;
  distribution reads;
};

/// How far the actors' medians and tails are from the simulator's.
struct agreement_with_actors {
  std::size_t figures = 0;
  /// A sentence for each that is more than a tenth away.
  std::vector<std::string> misses;
  /// As a part of the simulator's figure.
  double largest_difference = 0;
};

struct study_result {
  study_plan plan;
  /// By region, contender, source and share.
  std::vector<study_row> rows;
  std::uint64_t histories = 0;
  /// Empty if the checker gave up.
  std::optional<bool> atomic = true;
  /// A sentence for each run that is not atomic or has a stuck operation.
  std::vector<std::string> failures = {};
  std::optional<agreement_with_actors> agreement = std::nullopt;
};

/// Checks the trials' histories, and sums up their reads.
class study {
public:
  explicit study(study_plan plan) : result_{std::move(plan), {}} {}

  void add(const trial& which, source from, const run_record& record);

  study_result finish() &&;

private:
  struct tally {
    latencies times;
    std::uint64_t during_a_write = 0;
  };

  void check(const trial& which, source from, const run_record& record);
  void add_leader_rows(std::size_t reader);

  study_result result_;
  /// By region, algorithm, source and share.
  std::map<std::tuple<std::size_t, algorithm, source, std::uint64_t>, tally> tallies_;
};

} // namespace onetrip::geo
