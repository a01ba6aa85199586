#pragma once

#include "actors/links/directory.hpp"
#include "actors/net/link.hpp"

#include <caf/scheduled_actor.hpp>

namespace onetrip {

inline constexpr std::chrono::milliseconds redial_interval{200};

/// The link, if any, from one node or client to each node.
class node_links {
public:
  struct slot {
    /// Null between two attempts.
    caf::actor link;
    /// Hellos have been exchanged.
    bool is_up = false;
    /// Why the last link ended; empty before the first did.
    std::string failure;
    /// From the hello, while it is up.
    std::string release = {};
  };

  explicit node_links(const directory& nodes) : nodes_(nodes), slots_(nodes.members.size()) {}

  /// Once the directory has more nodes, or other ones. All links of those must have been closed.
  void resize() { slots_.resize(nodes_.members.size()); }
  void clear() { slots_.assign(nodes_.members.size(), {}); }

  slot& operator[](process_id node) { return slots_.at(index_of(node)); }
  const slot& operator[](process_id node) const { return slots_.at(index_of(node)); }

  /// `self` gets a `down_msg` when the attempt fails or the link ends.
  void dial(caf::scheduled_actor& self, const std::shared_ptr<net::network>& net, process_id node,
            const hello& greeting);

  /// The node at the other end of a link.
  std::optional<process_id> node_behind(const caf::actor_addr& link) const;

  /// Notes that a link is down. Returns its node, unless it had been replaced or was a stranger's.
  std::optional<process_id> drop(const caf::actor_addr& link);

  /// Such as "b (Connection refused), c (not linked yet)": the nodes that `counts` and that are not
  /// up.
  std::string list_unreachable(const std::function<bool(process_id)>& counts) const;

private:
  const directory& nodes_;
  std::vector<slot> slots_;
};

} // namespace onetrip
