#pragma once

#include "app/service/redis/password.hpp"
#include "app/service/redis/reply_writer.hpp"

namespace onetrip::redis {

/// The release of Redis whose replies we give. Clients choose their commands by it.
inline constexpr std::string_view dialect_version = "7.0.0";

struct port_settings {
  std::string cluster;
  std::string node;
  std::size_t max_connections = 10'000;
  std::optional<redis::password> password = std::nullopt;
};

/// What a connection's commands can change, short of the registers.
struct client_state {
  const port_settings& port;
  std::size_t id;
  reply_writer out = {};
  std::optional<std::string> name = std::nullopt;
  bool is_authenticated = !port.password;
  int wrong_passwords = 0;
  /// Between a MULTI, which was refused, and its EXEC or DISCARD.
  bool is_in_transaction = false;
  bool is_closing = false;
};

} // namespace onetrip::redis
