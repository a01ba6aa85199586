// etcd/client/load/ is the same load in Go. Change the two together.

#pragma once

#include "bench/load_meter.hpp"
#include "bench/load_settings.hpp"
#include "onetrip/cluster.hpp"

#include <ostream>

namespace onetrip::bench {

/// Writes distinct values to fresh names, or counts on them, so that `onetrip check` can judge the
/// history. The clients take the connections in turn. Throws `std::runtime_error` if the cluster
/// does not serve at the start. The system must have one thread.
load_result run_load(caf::actor_system& system, const std::vector<const cluster*>& connections,
                     const load_settings& settings, std::ostream* history);

} // namespace onetrip::bench
