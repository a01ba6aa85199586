#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace onetrip {

/// How far above a node's own port its other two are.
inline constexpr std::uint64_t redis_port_offset = 100;
inline constexpr std::uint64_t http_port_offset = 200;

/// Such as "demo-3f9a1c07". Its name is all that tells a node that a folder is another cluster's.
std::string draw_cluster_name();

struct cluster_plan {
  std::string name = draw_cluster_name();
  std::uint64_t nodes = 3;
  /// Of the first node on each host; the others follow.
  std::uint64_t port = 7401;
  bool has_tls = false;
  /// One for each node, and its name or address without brackets. Empty for loopback.
  std::vector<std::string> hosts = {};
};

/// Writes a cluster file, and certificates beside it if asked. Overwrites
/// nothing. Throws `net::setup_error`.
void create_cluster(const std::filesystem::path& file, const cluster_plan& plan);

} // namespace onetrip
