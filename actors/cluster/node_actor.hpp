#pragma once

#include "actors/cluster/directory.hpp"
#include "actors/net/resident_actor.hpp"

namespace onetrip {

struct node_settings {
  directory nodes;
  process_id self{};
  /// A session, which takes a write of another node's name to its owner.
  caf::actor forwarder;
  std::function<void(const std::string&)> log;
};

/// Spawns a node's actor. It answers each `named_request` with a `named_reply`, and after an
/// `open_atom` dials the nodes whose names come after its own. The others' links, and clients',
/// must be led to it.
caf::actor spawn_node(net::residence& home, caf::actor_system& system, node_settings settings);

} // namespace onetrip
