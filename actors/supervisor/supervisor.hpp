#pragma once

#include "actors/supervisor/experiment.hpp"
#include "actors/supervisor/remote_hosts.hpp"
#include "actors/supervisor/run_record.hpp"

#include <caf/fwd.hpp>

#include <functional>

namespace onetrip {

/// How to carry out an experiment on actors.
struct run_settings {
  /// Fill the record's trace.
  bool traces_messages = false;
  /// Begin each operation only when all is quiet, to measure it alone. Not with crashes.
  bool isolates_operations = false;
  /// Called now and then with the number of operations begun, on a scheduler thread.
  std::function<void(std::uint64_t)> on_progress = nullptr;
  /// Where the processes run, if not in this actor system.
  std::optional<remote_hosts> hosts = std::nullopt;
};

/// Runs a valid experiment under a supervisor actor, and blocks until no message is left and all
/// processes are gone. Throws `std::runtime_error` if one died in a way that nobody planned.
run_record run_experiment(caf::actor_system& system, const experiment& setup,
                          const run_settings& settings = {});

/// The same in an actor system of its own, whose scheduler takes turns fairly on `threads` threads.
run_record run_experiment(const experiment& setup, const run_settings& settings,
                          std::size_t threads = 1);

} // namespace onetrip
