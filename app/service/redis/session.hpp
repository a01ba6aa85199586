// This folder speaks Redis's protocol for a node.

#pragma once

#include "app/service/port/server.hpp"
#include "app/service/redis/backend.hpp"
#include "app/service/redis/client_state.hpp"
#include "app/service/redis/scan.hpp"

namespace onetrip::redis {

/// What the connections of a Redis port share. It must outlive them.
struct service {
  backend& node;
  port_settings settings;
  scan_cursors cursors = {};
  std::size_t sessions_begun = 0;
};

/// One client's connection.
std::shared_ptr<port::conversation> begin_session(service& shared);

port::server_limits port_limits(const port_settings& settings);

} // namespace onetrip::redis
