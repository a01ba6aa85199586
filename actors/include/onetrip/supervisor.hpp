// Experiments from a program, as `onetrip run` makes them from the command line.

#pragma once

#include "onetrip/algorithms.hpp"
#include "onetrip/experiment.hpp"
#include "onetrip/process.hpp"
#include "onetrip/run_record.hpp"

#include <filesystem>

namespace onetrip {

/// How to carry out an experiment on actors.
struct run_settings {
  /// Fill the record's trace.
  bool traces_messages = false;
  /// Begin each operation only when all is quiet, to measure it alone. Not with crashes.
  bool isolates_operations = false;
  /// Called now and then with the number of operations begun, on a scheduler thread.
  std::function<void(std::uint64_t)> on_progress = nullptr;
  /// Run on these, which may be on any nodes, instead of spawning any. They have the experiment's
  /// options and are not wired. The run ends them, unless it is refused as invalid.
  std::vector<process_actor> processes = {};
  /// Or under `onetrip worker` at these addresses, such as "db1:7400", which take turns.
  std::vector<std::string> workers = {};
  /// The folder of certificates for the workers; empty for no TLS.
  std::filesystem::path tls = {};
};

/// Runs an experiment under a supervisor actor, and blocks until no message is left and all
/// processes are gone. Fails with `errc::invalid_argument` for a mistake in the arguments, and with
/// `errc::process_down` if a process cannot be reached, or dies in a way that nobody planned.
[[nodiscard]] caf::expected<run_record> run_experiment(caf::actor_system& system,
                                                       const experiment& setup,
                                                       const run_settings& settings = {});

} // namespace onetrip
