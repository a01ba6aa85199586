#pragma once

#include "actors/caf_versions/differences.hpp"

namespace onetrip {

/// An actor system for our own programs. Work sharing takes turns fairly, and unlike work stealing
/// does not poll when idle.
struct lean_system {
  explicit lean_system(std::size_t threads = 1) : system(configured(threads)) {}

  caf::actor_system_config config;
  caf::actor_system system;

private:
  caf::actor_system_config& configured(std::size_t threads) {
    any_caf::share_work(config);
    any_caf::limit_threads(config, threads);
    return config;
  }
};

} // namespace onetrip
