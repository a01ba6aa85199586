// This folder runs the five algorithms in virtual time, and measures the paper's claims.

#pragma once

#include "actors/protocol/algorithms.hpp"
#include "app/lab/experiment/focus.hpp"
#include "app/lab/paper_sim/schedule.hpp"

namespace onetrip::sim {

inline constexpr std::chrono::milliseconds default_delay{1};

struct simulation {
  /// Its delay must be a whole number of microseconds, and at least one. If it has regions, they
  /// and its timetable decide all times, and `timing` must be bounded.
  experiment setup;
  timing_model timing = timing_model::bounded;
  /// A crash also destroys some or all of the victim's messages in flight.
  bool is_lossy = false;
  protocol_factory make = make_protocol;
  /// The flags that gave its regions, for the command that replays it.
  std::string region_flags = {};

  simulation with_seed(std::uint64_t seed) const {
    auto copy = *this;
    copy.setup.seed = seed;
    return copy;
  }
};

/// Gets the number of operations begun so far.
using progress_callback = std::function<void(std::uint64_t)>;

/// Runs the actors' protocol code in virtual time. The result depends on `plan` alone. Messages
/// that are under way during `traced` go into the record's trace.
run_record simulate(const simulation& plan, std::optional<time_window> traced = std::nullopt,
                    const progress_callback& on_progress = nullptr);

/// Sums up `runs` simulations, with seeds counting up from that of `plan`.
summary simulate_seeds(const simulation& plan, std::uint64_t runs,
                       const progress_callback& on_progress = nullptr);

/// The command line that repeats the run.
std::string replay_command(const simulation& plan);

} // namespace onetrip::sim
