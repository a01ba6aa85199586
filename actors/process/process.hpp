// This folder is the paper's process as an actor, and how processes are spawned, wired and asked.

#pragma once

#include "actors/caf_versions/message_types.hpp"

namespace onetrip {

/// The settings must be valid. The process runs until it is killed: it and its peers keep each
/// other alive. It is also a `peer_actor`, and takes a `description_request`, a `wiring` and a
/// `census_request`.
process_actor spawn_process(caf::actor_system& system, const process_settings& settings);

} // namespace onetrip
