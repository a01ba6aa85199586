#pragma once

#include "onetrip/cluster_config.hpp"
#include "onetrip/named_client.hpp"

namespace onetrip {

struct node_options {
  /// Where to listen, if not at this node's address in the configuration.
  std::string listen = {};
  /// Allows listening beyond loopback without TLS.
  bool is_insecure = false;
  /// Gets a line for each event of note. It runs on the node's thread, so it must not block.
  std::function<void(const std::string&)> log = nullptr;
};

/// Makes this program a node of a cluster, until it is destroyed, which must happen before its
/// actor system is. Its state is in memory, so its peers refuse it if it starts again.
class node {
public:
  /// Fails with `errc::invalid_argument` for a mistake in the configuration or the certificates, or
  /// a port that it cannot listen on.
  [[nodiscard]] static caf::expected<node> start(caf::actor_system& system,
                                                 const cluster_config& config,
                                                 const std::string& name,
                                                 const node_options& options = {});

  node(node&& other) noexcept;
  node& operator=(node&& other) noexcept;
  ~node();

  /// A client that talks to this node with no network between them.
  named_client at(std::string name) const;

  /// Blocks until the node has died of an internal fault, which a program should not outlive.
  void wait() const;

private:
  struct state;

  explicit node(std::unique_ptr<state> initial);

  std::unique_ptr<state> state_;
};

} // namespace onetrip
