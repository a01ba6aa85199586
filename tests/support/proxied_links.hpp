#pragma once

#include "tests/support/served_cluster.hpp"

#include <array>

namespace onetrip::test {

/// Puts a proxy into each way from one node to another: only one of a pair dials their link, but
/// either dials to pass a write on to its owner. Clients still connect directly.
class proxied_links {
public:
  /// As one end has it: the other does not hear a mute node, and a deaf one hears nothing.
  enum class state : std::uint8_t { open, cut, mute, deaf, narrow };

  /// Before the nodes start.
  explicit proxied_links(served_cluster& nodes) {
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      served_cluster::detours detours;
      for (std::size_t peer = 0; peer < nodes.size(); ++peer)
        if (peer != node)
          detours[peer] = proxies_.try_emplace({node, peer}, nodes[peer].address.number())
                            .first->second.address();
      nodes.redirect(node, detours);
    }
  }

  void set(std::size_t node, std::size_t peer, state next) {
    using enum proxy::mode;
    constexpr std::array outward{open, cut, forward_stalled, backward_stalled, narrow};
    constexpr std::array inward{open, cut, backward_stalled, forward_stalled, narrow};
    proxies_.at({node, peer}).set(outward.at(static_cast<std::size_t>(next)));
    proxies_.at({peer, node}).set(inward.at(static_cast<std::size_t>(next)));
  }

  std::uint64_t bytes_between(std::size_t node, std::size_t peer) const {
    return proxies_.at({node, peer}).bytes_carried() + proxies_.at({peer, node}).bytes_carried();
  }

private:
  std::map<std::pair<std::size_t, std::size_t>, proxy> proxies_;
};

} // namespace onetrip::test
