#pragma once

#include "actors/membership/access_rules.hpp"
#include "actors/net/link.hpp"
#include "actors/node/node_parts.hpp"

#include <unordered_map>

namespace onetrip {

/// Holds a node's links to its access rules. Only a certificate counts, never what a hello says.
class gate {
public:
  gate(const node_parts& node, const std::vector<access_rule>& rules) : node_(node) {
    set_rules(rules);
  }

  /// False if they are those that it has.
  bool set_rules(const std::vector<access_rule>& rules) {
    if (rules == given_)
      return false;
    given_ = rules;
    // Without TLS nothing tells one client of this port from another.
    rules_ = node_.nodes.tls ? access_rules{rules} : access_rules{};
    if (rules.empty())
      node_.log.say("warning: it has no access rules any more, so every client may do everything");
    else if (!node_.nodes.tls)
      node_.log.say("warning: without TLS the access rules bind only Redis clients; whoever "
                    "reaches the node's own port may do everything");
    for (auto& [link, each] : clients_)
      each.rights = rules_.of_certificate(each.names);
    return true;
  }

  /// For each client's link, since rules may come later.
  void admit(const caf::actor& link) {
    auto names = net::link::behind(link).peer_names();
    auto rights = rules_.of_certificate(names);
    clients_[link.address()] = {std::move(names), std::move(rights)};
  }

  void forget(const caf::actor_addr& link) { clients_.erase(link); }

  /// A node that forwards a write has held it to its own rules.
  access_rights rights_of(const caf::strong_actor_ptr& sender) const {
    if (rules_.is_empty() || net::link::behind(sender) == nullptr)
      return access_rights::everything();
    const auto found = clients_.find(caf::actor_cast<caf::actor_addr>(sender));
    if (found == clients_.end())
      return {};
    return is_of_known_node(found->second.names) ? access_rights::everything()
                                                 : found->second.rights;
  }

  /// A handover gives all data away, and a client's host may well be named "node-7". But a node
  /// that waits to join cannot know the members yet.
  std::string objection_to_handover(const net::link& link) const {
    if (rules_.is_empty())
      return {};
    const auto names = link.peer_names();
    const bool knows_nobody = node_.core.is_outside() && node_.core.coming_members().empty();
    if (is_of_known_node(names) || (knows_nobody && !rules_.of_certificate(names).has_rule()))
      return {};
    return "node " + node_.name + " has access rules, and knows of no node with that certificate";
  }

private:
  struct client {
    std::vector<std::string> names;
    access_rights rights;
  };

  /// One that has left still asks, to learn that it has.
  bool is_of_known_node(const std::vector<std::string>& names) const {
    const auto is_named = [&](const std::string& node) {
      return std::ranges::count(names, net::identity_of_node(node)) > 0;
    };
    const auto& current = node_.core.members().current;
    return std::ranges::any_of(current.members, is_named, &member::name)
           || std::ranges::any_of(node_.nodes.file, is_named, &member::name)
           || std::ranges::any_of(node_.core.coming_members(), is_named, &member::name)
           || std::ranges::any_of(current.former, is_named);
  }

  const node_parts& node_;
  std::vector<access_rule> given_;
  access_rules rules_;
  std::unordered_map<caf::actor_addr, client> clients_;
};

} // namespace onetrip
