#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace onetrip {

/// What a client may do. Once a cluster has a rule, nodes refuse all that no rule allows.
struct access_rule {
  /// Whom it is for: each certificate that has this name, this Redis user, or both.
  std::string certificate = {};
  std::string user = {};
  /// Prefixes of names; "" stands for all. An update needs both rights.
  std::vector<std::string> read = {};
  std::vector<std::string> write = {};
  /// It may change the members, accept a loss, and use the Redis commands that affect all clients.
  bool is_admin = false;
  /// Of the user. Only `onetrip node` reads it.
  std::filesystem::path password_file = {};

  bool operator==(const access_rule&) const = default;
};

} // namespace onetrip
