#pragma once

#include "actors/membership/access_rules.hpp"
#include "actors/node/pending_requests.hpp"

namespace onetrip {

/// Decides for each request: refuse it, carry it out here, or take it to its name's owner. While
/// the disk hangs, it takes the writes of this program's own clients to any other node.
class admission {
public:
  /// `condition` says what the node lacks.
  admission(node_parts& node, pending_requests& pending, caf::actor forwarder,
            std::function<std::string()> condition)
    : node_(node), pending_(pending), forwarder_(std::move(forwarder)),
      condition_(std::move(condition)) {}

  /// `unread_for` is for how long the request may have lain in a socket or a mailbox.
  void take(client_request& request, const access_rights& rights, return_address address,
            alarm::time_point now, std::chrono::nanoseconds unread_for) {
    address.request_id = request.id;
    const auto refuse = [&](errc code, std::string cause) {
      pending_.refuse(address, {code, std::move(cause)});
    };
    if (node_.end)
      return refuse(errc::process_down, node_.last_words());
    // It may not know of all owners then, and will send the client elsewhere.
    static const owner_names any_owner;
    const bool is_passed_on = request.is_impatient && !node_.core.is_serving();
    if (auto fault = fault_in(request, is_passed_on ? any_owner : owners_); !fault.empty())
      return refuse(errc::invalid_argument, std::move(fault));
    if (auto objection = rights.objection_to(request.body); !objection.empty())
      return refuse(errc::not_allowed, std::move(objection));
    const bool is_write = has_effect(request.body);
    if (is_write && request.timeout <= unread_for)
      return refuse(errc::no_majority,
                    "node " + node_.name + " was paused, perhaps past the timeout");
    request.timeout -= is_write ? unread_for : std::chrono::nanoseconds{};
    // A watch on a prefix hears of a change only once that is on this node's disk.
    const bool needs_disk = is_write || std::holds_alternative<watch_prefix>(request.body);
    const bool is_stuck = needs_disk && node_.disk_stall(now).count() > 0;
    const auto owner = required_node(request.body, node_.core.members().current);
    if (owner ? owner != node_.self()
              : is_stuck && !request.is_impatient && node_.nodes.members.size() > 1)
      return forward(std::move(request), address);
    const auto weight = weight_of(request.body);
    if (auto lack = pending_.lack_of_room(weight); !lack.empty())
      return refuse(errc::busy, "at node " + node_.name + ", " + lack);
    if (request.is_impatient && (is_stuck || !node_.core.is_serving()))
      return refuse(errc::no_majority, "node " + node_.name + ' ' + condition_());
    pending_.submit(std::move(request), weight, std::move(address), now);
  }

  void note_members(const hello& news) {
    owners_ = owners_in(node_.core.members().current);
    caf::anon_send(forwarder_, news);
  }

  void note_file() const { caf::anon_send(forwarder_, file_addresses{node_.nodes.file}); }

  /// When the actor ends.
  void let_go_of_forwarder() { forwarder_ = nullptr; }

private:
  void forward(client_request request, return_address& address) const {
    if (address.link)
      any_caf::deliver(caf::actor_cast<caf::strong_actor_ptr>(forwarder_), caf::make_message_id(),
                       std::move(request), caf::actor_cast<caf::strong_actor_ptr>(address.link));
    else
      address.promise.delegate(forwarder_, std::move(request));
  }

  node_parts& node_;
  pending_requests& pending_;
  caf::actor forwarder_;
  owner_names owners_ = owners_in(node_.core.members().current);
  std::function<std::string()> condition_;
};

} // namespace onetrip
