// This folder is what nodes and clients share to reach nodes: the directory, a link to each node,
// and the books and batches of requests.

#pragma once

#include "actors/net/network.hpp"
#include "messages/hello.hpp"
#include "onetrip/cluster_config.hpp"

namespace onetrip {

/// A valid configuration, as one node or client sees it. Nodes are in the order of their names, so
/// that the order in each one's file does not matter.
struct directory {
  std::string cluster;
  std::vector<std::string> members;
  std::vector<net::address> addresses;
  net::tls_context tls;

  /// Throws `net::setup_error`.
  directory(const cluster_config& config, const std::string& identity);

  /// Throws `net::setup_error`.
  process_id id_of(const std::string& name) const;

  const std::string& name_of(process_id node) const { return members.at(index_of(node)); }

  net::dial_settings route_to(process_id node) const;

  /// `from` is empty for a client.
  hello greeting(const std::string& from, const std::string& to) const;

  /// Why a hello is not from this cluster or not meant for `self`; empty if it is.
  std::string mismatch_in(const hello& theirs, const std::string& self) const;

  /// Why `self` refuses a link that says that it is from a node; empty if it does not. `identity`
  /// is the name in its certificate.
  std::string objection_to(const hello& theirs, const std::string& identity, process_id self,
                           std::optional<process_id> dialled) const;
};

/// Such as "0.2.0".
std::string this_release();

/// A batch ends with the entry that passes this size, so a frame holds one value more.
inline constexpr std::size_t max_batch_bytes = std::size_t{256} << 10U;
/// A compare-and-set has two values.
inline constexpr std::size_t max_cluster_frame_bytes = std::size_t{9} << 20U;

/// What is wrong with the name of a cluster or a node; empty if nothing.
std::string fault_in_name(const std::string& name);

/// What is wrong with the last of these nodes, given those before it; empty if nothing.
std::string fault_in_last_node(std::span<const cluster_config::member> nodes);

} // namespace onetrip
