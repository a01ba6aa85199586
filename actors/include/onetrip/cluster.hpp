#pragma once

#include "onetrip/cluster_config.hpp"
#include "onetrip/named_client.hpp"

namespace onetrip {

struct cluster_options {
  /// Use only this node. Empty to fail over between all.
  std::string via = {};
};

struct node_status {
  enum class condition : std::uint8_t { serving, not_serving, unreachable };

  std::string name;
  std::string address;
  condition state = condition::unreachable;
  /// Why it does not serve, or which peers it lacks.
  std::string remark = {};
  std::uint64_t registers = 0;
  std::uint64_t pending = 0;
};

/// A connection to a cluster. It fails over between nodes and retries reads. It never repeats a
/// write that may have had an effect. Destroy it before its actor system.
class cluster {
public:
  /// Returns at once, and connects in the background. Fails with `errc::invalid_argument` for a
  /// mistake in the configuration or the certificates.
  [[nodiscard]] static caf::expected<cluster> connect(caf::actor_system& system,
                                                      const cluster_config& config,
                                                      const cluster_options& options = {});

  cluster(cluster&& other) noexcept;
  cluster& operator=(cluster&& other) noexcept;
  ~cluster();

  /// "@a/load" is owned by node a; any other name is shared.
  named_client at(std::string name) const;

  /// Asks each node, in the order of their names. Blocks.
  std::vector<node_status> status(timeout_duration timeout = default_timeout) const;

private:
  struct state;

  explicit cluster(std::unique_ptr<state> initial);

  std::unique_ptr<state> state_;
};

} // namespace onetrip
