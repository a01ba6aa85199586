#pragma once

#include "actors/node/node_parts.hpp"
#include "actors/process/alarm.hpp"

namespace onetrip {

/// A node's links: whom it dials, whose hello it takes, and what it sends when a link has room.
class peer_links {
public:
  peer_links(node_parts& node, std::shared_ptr<net::network> net)
    : node_(node), network_(std::move(net)), links_(node.nodes),
      last_heard_(node.nodes.members.size()) {}

  /// One side of each pair dials, so that there is never a choice between two links.
  void dial_all();

  /// For a `connect_atom`, which the actor gets a while after a link has ended.
  void dial(process_id peer);

  /// Closes all links if the core has dropped its peers, and dials those of its epoch.
  void follow_epoch();

  void on_hello(const hello& theirs, const caf::strong_actor_ptr& sender);

  /// False if that was no peer's link.
  bool on_down(const caf::down_msg& down);

  /// Of a link that is up, or of one that would replace it.
  void on_stamp(const stamp& theirs, const caf::strong_actor_ptr& sender);

  /// Closes the links that the core refuses, and decides on those that would replace another.
  /// Returns why this node must stop; empty if it need not.
  std::string follow_core();

  /// The peer that has sent a message. Empty for a stranger, and for a link that was replaced.
  std::optional<process_id> hear(const caf::strong_actor_ptr& sender, alarm::time_point now);

  void abort(process_id peer, const std::string& reason);

  void hang_up(process_id peer, const std::string& reason);

  /// All that the core has for the links that have room.
  void send_all();

  /// The linked peers that have said nothing since then.
  std::vector<std::string> silent_since(alarm::time_point time) const;

  const node_links& links() const { return links_; }

private:
  /// A second link to a peer. It may be from a new start, or from a double or a stray.
  struct challenger {
    process_id peer;
    caf::actor link;
    std::string release;
    std::optional<stamp> heard = std::nullopt;
  };

  std::string objection_to(const hello& theirs, const std::vector<std::string>& names,
                           std::optional<process_id> dialled) const;
  hello greeting_to(const std::string& peer) const;
  /// True once it has replaced the other link, or has been refused.
  bool decide_on(const challenger& second);
  void adopt(process_id peer, const caf::actor& link, const std::string& release);
  void note_failure(process_id peer, const std::string& reason);

  node_parts& node_;
  std::shared_ptr<net::network> network_;
  node_links links_;
  std::vector<challenger> challengers_;
  /// From nodes that have entered the next epoch first. To refuse them would cost a redial's wait.
  std::vector<std::pair<hello, caf::strong_actor_ptr>> early_hellos_;
  std::uint64_t link_round_ = node_.core.link_round();
  /// By peer.
  std::vector<alarm::time_point> last_heard_;
};

} // namespace onetrip
