#pragma once

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>

namespace onetrip {

/// An actor system for our own programs. Work sharing takes turns fairly, and unlike work stealing
/// does not poll when idle.
struct lean_system {
  explicit lean_system(std::size_t threads = 1) : system(configured(threads)) {}

  caf::actor_system_config config;
  caf::actor_system system;

private:
  caf::actor_system_config& configured(std::size_t threads) {
    return config.set("scheduler.policy", caf::atom("sharing"))
      .set("scheduler.max-threads", threads);
  }
};

} // namespace onetrip
