#pragma once

#include "onetrip/client.hpp"
#include "onetrip/cluster_config.hpp"

#include <cstdint>
#include <functional>

namespace onetrip {

/// Who the nodes are by the cluster's own word, whatever a file says.
struct cluster_members {
  /// Counts the changes of members.
  std::uint64_t epoch = 0;
  /// With names and addresses, in the order of the names.
  std::vector<cluster_config::member> nodes = {};
  /// Those who have ever left. Any node writes the names that they owned.
  std::vector<std::string> former = {};
};

struct reconfigure_options {
  /// Exactly the members that the configuration lacks.
  std::vector<std::string> remove = {};
  /// The address of a member, for a configuration that names none that is running.
  std::string from = {};
  /// Only checks whether it could be done.
  bool is_dry_run = false;
  /// Gets a line for each step, on the caller's thread.
  std::function<void(const std::string&)> progress = nullptr;
  /// It gives up after so long without progress.
  timeout_duration timeout = std::chrono::seconds{30};
};

/// Names of nodes, each list in order.
struct member_change {
  std::vector<std::string> joining = {};
  std::vector<std::string> leaving = {};
  std::vector<std::string> staying = {};
  /// Those that stay, with another address.
  std::vector<std::string> moving = {};
  /// Those that join or stay, and did not answer. They follow once they are up.
  std::vector<std::string> unreachable = {};
};

} // namespace onetrip
