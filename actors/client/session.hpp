// This folder is the public classes, and the session that takes their requests to a cluster.

#pragma once

#include "actors/links/directory.hpp"
#include "actors/net/resident_actor.hpp"
#include "onetrip/errc.hpp"

namespace onetrip {

/// Spawns the actor behind a cluster's client. It answers each `client_request` with a
/// `client_reply`, from whichever node it finds, or only from `via`. It dials at the first request.
/// `on_failure` hears, on the network's thread, of each failure that is not a node's reply.
caf::actor spawn_session(net::residence& home, caf::actor_system& system, const directory& nodes,
                         std::optional<process_id> via,
                         std::function<void(errc)> on_failure = nullptr);

} // namespace onetrip
