#pragma once

#include "actors/cluster/directory.hpp"
#include "actors/net/resident_actor.hpp"

namespace onetrip {

/// Spawns the actor behind a cluster's client. It answers each `named_request` with a
/// `named_reply`, from whichever node it finds, or only from `via`. It dials at the first request.
caf::actor spawn_session(net::residence& home, caf::actor_system& system, const directory& nodes,
                         std::optional<process_id> via);

} // namespace onetrip
