#pragma once

#include <algorithm>
#include <cstddef>

namespace onetrip {

/// The most connections that each of a node's ports may have. No crowd at one of them can then take
/// the file descriptors of another, of the store, or of the links that the node dials.
struct descriptor_shares {
  std::size_t node;
  std::size_t redis;
  std::size_t http;
  /// At the Redis port, while they are told that it is full.
  std::size_t refusals;

  static descriptor_shares of(std::size_t limit, bool has_redis) {
    constexpr std::size_t own_files = 48;
    constexpr std::size_t fewest = 16;
    const auto spare = std::max(limit, own_files + fewest) - own_files;
    const auto redis = std::min(limit / 4, spare / 3);
    return {spare / 2 + (has_redis ? 0 : redis), redis, spare / 16 + 1, spare / 32 + 1};
  }
};

} // namespace onetrip
