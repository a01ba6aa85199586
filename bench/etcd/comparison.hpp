#pragma once

#include "bench/etcd/floor.hpp"
#include "bench/etcd/rivals.hpp"
#include "bench/etcd/spread.hpp"
#include "bench/etcd/trial.hpp"

#include <map>

namespace onetrip::bench {

/// By repetition.
using trials = std::vector<trial>;

struct load_outcome {
  scenario plan;
  trials ours = {};
  /// Empty if no rival ran it.
  trials theirs = {};
};

using side = trials load_outcome::*;

inline constexpr std::array<side, 2> both_sides{&load_outcome::ours, &load_outcome::theirs};

/// By rival, why it cannot run.
using absences = std::map<rival, std::string>;

/// Each ratio is taken within a repetition, and its spread over the repetitions.
struct comparison {
  comparison_setup setup;
  absences absent;
  /// Of the rivals that ran.
  std::map<rival, std::string> versions = {};
  std::vector<floor_sample> floors = {};
  std::vector<load_outcome> loads = {};

  /// Above 1 where we are ahead: our rate over the rival's, or its time over ours.
  static std::optional<spread> times_better(const load_outcome& load, figure which);

  /// The median latency in measured round trips, for a load with slow links.
  std::optional<spread> round_trips(const load_outcome& load, side of) const;

  /// The headline figure over that of the load's base, if the same system ran that too.
  std::optional<spread> over_base(const load_outcome& load, side of) const;

  /// A sentence for each rival, on how it ran or why it did not.
  std::vector<std::string> notes() const;
};

template <class Sample, class Getter>
spread spread_over(const std::vector<Sample>& samples, Getter get) {
  std::vector<double> values(samples.size());
  std::ranges::transform(samples, values.begin(), std::identity{}, get);
  return spread_of(std::move(values));
}

inline spread spread_over(const trials& runs, figure which) {
  return spread_over(runs, [which](const trial& each) { return each[which]; });
}

/// Takes minutes, and reports its progress on standard error.
comparison run_comparison(const comparison_setup& setup, const absences& absent,
                          const std::vector<scenario>& plans);

} // namespace onetrip::bench
