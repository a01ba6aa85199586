#pragma once

#include "actors/links/directory.hpp"
#include "actors/node/node_log.hpp"
#include "actors/node/node_meter.hpp"
#include "actors/process/alarm.hpp"
#include "actors/replica/node_core.hpp"

#include <caf/event_based_actor.hpp>

namespace onetrip {

/// What the parts of a node's actor share.
struct node_parts {
  caf::event_based_actor& actor;
  /// It follows the core's epoch.
  directory& nodes;
  std::string name;
  node_core& core;
  node_meter& meter;
  node_log log;
  /// Why it serves no more, for good. The actor stays, to tell those who ask.
  std::optional<std::string> end = std::nullopt;

  /// Of the commit that is under way.
  std::optional<alarm::time_point> saving_since = std::nullopt;

  /// For how long that has been, if so long that the disk counts as hung; otherwise zero.
  std::chrono::milliseconds disk_stall(alarm::time_point now) const {
    constexpr std::chrono::milliseconds longest_commit{500};
    const auto wait =
      std::chrono::floor<std::chrono::milliseconds>(now - saving_since.value_or(now));
    return wait >= longest_commit ? wait : std::chrono::milliseconds{};
  }

  process_id self() const { return core.place().self; }

  std::string last_words() const { return "node " + name + " is down: " + end.value(); }
};

} // namespace onetrip
