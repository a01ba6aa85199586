#pragma once

#include "onetrip/named_client.hpp"

namespace onetrip {

/// Spawns an actor that takes its requests to `target`. It ends with `server`, the actor behind
/// that.
register_actor spawn_name_actor(const named_client& target, const caf::strong_actor_ptr& server);

} // namespace onetrip
