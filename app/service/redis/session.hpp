// This folder speaks Redis's protocol for a node.

#pragma once

#include "app/service/port/server.hpp"
#include "app/service/redis/service.hpp"

namespace onetrip::redis {

/// One client's connection.
std::shared_ptr<port::conversation> begin_session(service& shared);

port::server_limits port_limits(const port_settings& settings);

} // namespace onetrip::redis
