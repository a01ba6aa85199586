#pragma once

#include "actors/links/directory.hpp"
#include "actors/node/node_log.hpp"
#include "actors/node/node_meter.hpp"
#include "actors/replica/node_core.hpp"

#include <caf/event_based_actor.hpp>

namespace onetrip {

/// What the parts of a node's actor share.
struct node_parts {
  caf::event_based_actor& actor;
  const directory& nodes;
  process_id self;
  node_core& core;
  node_meter& meter;
  node_log log;
  /// Why it serves no more, for good. The actor stays, to tell those who ask.
  std::optional<std::string> end = std::nullopt;

  const std::string& name() const { return nodes.name_of(self); }

  std::string last_words() const { return "node " + name() + " is down: " + end.value(); }
};

} // namespace onetrip
