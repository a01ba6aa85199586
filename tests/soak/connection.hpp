#pragma once

#include "app/history/history.hpp"
#include "onetrip/cluster_config.hpp"

#include <caf/fwd.hpp>

#include <chrono>
#include <memory>
#include <optional>

namespace onetrip::soak {

using history::outcome;

inline constexpr std::chrono::seconds operation_timeout{1};

/// A client's way to the cluster. It reconnects by itself, and never sends a write twice.
class connection {
public:
  struct reply {
    outcome type = outcome::fail;
    std::optional<std::string> bytes = std::nullopt;
  };

  virtual ~connection() = default;

  virtual reply read(const std::string& name) = 0;

  virtual outcome write(const std::string& name, const std::string& bytes) = 0;

  virtual outcome erase(const std::string& name) = 0;
};

/// With an empty `via` it fails over between the nodes.
std::unique_ptr<connection> connect_library(caf::actor_system& system, const cluster_config& config,
                                            const std::string& via);

std::unique_ptr<connection> connect_redis(std::uint16_t port, const std::filesystem::path& tls);

} // namespace onetrip::soak
