#include "actors/links/directory.hpp"

#include "actors/membership/names.hpp"
#include "actors/text/joined.hpp"

namespace onetrip {

directory::directory(const cluster_config& config, const std::string& identity)
  : cluster(config.name) {
  if (const auto fault = fault_in_name(cluster); !fault.empty())
    throw net::setup_error{"the cluster's name " + fault};
  if (config.nodes.empty())
    throw net::setup_error{"the cluster has no nodes"};
  for (std::size_t count = 1; count <= config.nodes.size(); ++count)
    if (const auto fault = fault_in_last_node(std::span{config.nodes}.first(count)); !fault.empty())
      throw net::setup_error{fault};
  auto sorted = config.nodes;
  std::ranges::sort(sorted, {}, &cluster_config::member::name);
  for (const auto& node : sorted) {
    members.push_back(node.name);
    addresses.push_back(net::parse_address(node.address).value());
  }
  if (const auto prefix = net::identity_of_node(""); identity.starts_with(prefix))
    id_of(identity.substr(prefix.size())); // a wrong name is a better message than a missing file
  tls = net::load_tls(config.tls, identity);
}

process_id directory::id_of(const std::string& name) const {
  if (const auto found = find_member(members, name))
    return *found;
  throw net::setup_error{"there is no node '" + name + "'; the nodes are " + joined(members)};
}

net::dial_settings directory::route_to(process_id node) const {
  return {addresses.at(index_of(node)), tls, net::identity_of_node(name_of(node)),
          max_cluster_frame_bytes};
}

hello directory::greeting(const std::string& from, const std::string& to) const {
  return {cluster, configuration::of_founders(members), from, to, this_release(), newest_format};
}

std::string directory::mismatch_in(const hello& theirs, const std::string& self) const {
  if (theirs.cluster != cluster)
    return "the cluster's name differs: '" + theirs.cluster + "' and '" + cluster + "'";
  if (theirs.configuration != configuration::of_founders(members))
    return "the members differ: [" + joined(theirs.configuration.names()) + "] and ["
           + joined(members) + ']';
  if (theirs.to != self)
    return "that address belongs to node " + self + ", not to node " + theirs.to;
  return {};
}

std::string directory::objection_to(const hello& theirs, const std::string& identity,
                                    process_id self, std::optional<process_id> dialled) const {
  const auto peer = find_member(members, theirs.from);
  if (!peer || (dialled ? peer != dialled : *peer >= self))
    return "node " + name_of(self) + " expects no link from '" + theirs.from + "' here";
  if (tls && identity != net::identity_of_node(theirs.from))
    return "the certificate of '" + identity + "' is not that of node " + theirs.from;
  return {};
}

std::string this_release() {
  return ONETRIP_VERSION;
}

std::string fault_in_name(const std::string& name) {
  // With its prefix, it must fit a certificate's common name.
  constexpr std::size_t max_bytes = 48;
  constexpr std::string_view allowed =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";
  if (!name.empty() && name.size() <= max_bytes
      && name.find_first_not_of(allowed) == std::string::npos)
    return {};
  return "must have 1 to 48 letters, digits, '-', '_' or '.', unlike '"
         + name.substr(0, 2 * max_bytes) + "'";
}

std::string fault_in_last_node(std::span<const cluster_config::member> nodes) {
  const auto& last = nodes.back();
  if (nodes.size() > max_nodes)
    return "a cluster has at most " + std::to_string(max_nodes) + " nodes";
  if (const auto fault = fault_in_name(last.name); !fault.empty())
    return "a node's name " + fault;
  const auto address = net::parse_address(last.address);
  if (!address || address->port == 0)
    return "the address of node " + last.name + " must be " + std::string{net::address_form};
  for (const auto& other : nodes.first(nodes.size() - 1)) {
    if (other.name == last.name)
      return "there are two nodes named " + last.name;
    if (net::parse_address(other.address) == address)
      return "nodes " + other.name + " and " + last.name + " have the same address";
  }
  return {};
}

} // namespace onetrip
