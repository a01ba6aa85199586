#pragma once

#include "app/service/redis/backend.hpp"
#include "app/service/redis/client_state.hpp"
#include "app/service/redis/key_turns.hpp"
#include "app/service/redis/key_watches.hpp"
#include "app/service/redis/scan.hpp"
#include "app/service/redis/script_cache.hpp"
#include "app/service/redis/watched_key.hpp"

#include <deque>
#include <set>

namespace onetrip::redis {

/// For INFO, since the port's start.
struct port_counts {
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  std::size_t connections = 0;
  std::size_t commands = 0;
  std::size_t hits = 0;
  std::size_t misses = 0;
  std::size_t bytes_in = 0;
  std::size_t bytes_out = 0;
};

/// Clients that came by way of Sentinel ask it again only when they lose their connection.
struct sentinel_state {
  bool has_named_itself = false;
  bool is_measuring = false;
  /// It no longer serves, so connections that use keys are closed as soon as they are idle.
  bool sends_clients_on = false;
};

/// What the connections of a Redis port share. It must outlive them, and stay where it is.
struct service {
  service(backend& local, port_settings given) : node(local), settings(std::move(given)) {}

  /// A few times a second.
  void tick(watched_key::clock::time_point now = watched_key::clock::now());

  /// Also for the connections that are open. A command that is under way ends by the old rules.
  void set_accounts(accounts next);

  /// They may run commands, and close.
  void wake_clients() const;

  backend& node;
  port_settings settings;
  scan_cursors cursors;
  script_cache scripts;
  key_turns turns{node};
  key_watches watches{node};
  /// Those of WATCH that have no watcher yet, the oldest first.
  std::deque<std::weak_ptr<watched_key>> absent_keys;
  sentinel_state sentinel;
  port_counts counts;
  std::set<client_state*> clients;
};

} // namespace onetrip::redis
