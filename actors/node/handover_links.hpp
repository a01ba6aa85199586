#pragma once

#include "actors/net/link.hpp"
#include "actors/node/gate.hpp"

#include <map>

namespace onetrip {

/// The links over which a node asks other nodes, by name and whatever their epoch, and is asked.
class handover_links {
public:
  handover_links(node_parts& node, const gate& access, std::shared_ptr<net::network> net)
    : node_(node), gate_(access), network_(std::move(net)) {}

  /// False if the link is not one of these.
  bool on_hello(const hello& theirs, const caf::strong_actor_ptr& sender);
  bool on_down(const caf::down_msg& down);

  void on_request(const handover_request& request, const caf::strong_actor_ptr& sender);
  void on_reply(const handover_reply& reply, const caf::strong_actor_ptr& sender);

  /// The requests that the core has. Closes the links that it has not used for a while.
  void send_all();

  void hang_up_all();

private:
  struct dialled_link {
    caf::actor link;
    bool is_up = false;
    /// It may be larger than what a node takes before the hellos.
    std::optional<handover_request> unsent = std::nullopt;
    alarm::time_point last_used = {};
  };

  using dialled_links = std::map<std::string, dialled_link>;

  dialled_links::iterator find_dialled(const caf::actor_addr& link);
  void send(const std::string& to, handover_request request);

  node_parts& node_;
  const gate& gate_;
  std::shared_ptr<net::network> network_;
  dialled_links dialled_;
  /// With the names that their hellos have shown.
  std::map<caf::actor_addr, std::string> accepted_;
};

} // namespace onetrip
