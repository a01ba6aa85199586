// A node's `redis` and `http` ports.

#pragma once

#include "app/cli/command.hpp"
#include "app/service/redis/session.hpp"
#include "onetrip/node.hpp"

namespace onetrip::cli {

struct port_flags {
  std::string password_file;
  std::chrono::nanoseconds timeout = default_timeout;
  bool allows_flush = false;

  /// The flags write to this object, so it must outlive them.
  std::vector<flag> describe();
};

/// Ports that are taken and do not yet serve. They come before the node, so that a node with a busy
/// port or a bad password never meets its peers.
struct taken_ports {
  /// Throws `net::setup_error`.
  taken_ports(const port_flags& flags, const cluster_config& config, const std::string& name,
              bool is_insecure);

  redis::port_settings settings;
  std::chrono::nanoseconds timeout;
  /// Null where the cluster file has no address.
  std::unique_ptr<port::server> redis;
  std::unique_ptr<port::server> http;
};

/// Serves until it is destroyed, which must happen before the node is.
class serving_ports {
public:
  serving_ports(taken_ports taken, caf::actor_system& system, const node& local,
                const cluster_config& config);
  serving_ports(const serving_ports&) = delete;
  serving_ports& operator=(const serving_ports&) = delete;
  ~serving_ports();

private:
  taken_ports ports_;
  std::unique_ptr<redis::backend> backend_;
  std::optional<redis::service> service_;
};

} // namespace onetrip::cli
