#pragma once

#include "actors/supervisor/experiment.hpp"
#include "actors/supervisor/run_record.hpp"

#include <caf/fwd.hpp>

namespace onetrip {

/// Runs a valid experiment under a supervisor actor, and blocks until no message is left and all
/// processes are gone. Throws `std::runtime_error` if one died in a way that nobody planned.
run_record run_experiment(caf::actor_system& system, const experiment& setup);

/// The same in an actor system of its own, whose scheduler takes turns fairly on `threads` threads.
run_record run_experiment(const experiment& setup, std::size_t threads = 1);

} // namespace onetrip
