// This folder runs experiments on actors: the workload, the crashes, the hosts, and when it is
// over.

#pragma once

#include "actors/supervisor/remote_hosts.hpp"
#include "onetrip/supervisor.hpp"

namespace onetrip {

/// Runs a valid experiment as `run_experiment` does, on `hosts` if there are any. Throws
/// `net::setup_error` for given processes that do not fit, and `std::runtime_error` if a process
/// cannot be reached or dies in a way that nobody planned.
run_record supervise(caf::actor_system& system, const experiment& setup,
                     const run_settings& settings, const std::optional<remote_hosts>& hosts = {});

} // namespace onetrip
