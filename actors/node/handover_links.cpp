#include "actors/node/handover_links.hpp"

#include "actors/caf_versions/message_types.hpp"

namespace onetrip {

bool handover_links::on_hello(const hello& theirs, const caf::strong_actor_ptr& sender) {
  auto* link = net::link::behind(sender);
  const auto handle = caf::actor_cast<caf::actor>(sender);
  if (const auto found = find_dialled(handle.address()); found != dialled_.end()) {
    found->second.is_up = true;
    if (auto request = std::exchange(found->second.unsent, std::nullopt))
      node_.actor.send(handle, std::move(*request));
    return true;
  }
  if (link == nullptr || !theirs.is_for_handover)
    return false;
  auto objection = node_.end ? node_.last_words() : node_.nodes.mismatch_in(theirs, node_.name);
  if (objection.empty())
    objection = node_.nodes.objection_to(theirs, link->peer_names());
  if (!objection.empty()) {
    link->say_goodbye(objection);
    return true;
  }
  link->trust(max_cluster_frame_bytes, true);
  accepted_.emplace(handle.address(), theirs.from);
  node_.actor.monitor(handle);
  auto greeting = node_.nodes.greeting(node_.name, theirs.from, {});
  greeting.is_for_handover = true;
  node_.actor.send(handle, std::move(greeting));
  return true;
}

bool handover_links::on_down(const caf::down_msg& down) {
  const auto found = find_dialled(down.source);
  if (found == dialled_.end())
    return accepted_.erase(down.source) > 0;
  node_.core.on_failure(found->first);
  dialled_.erase(found);
  return true;
}

void handover_links::on_request(const handover_request& request,
                                const caf::strong_actor_ptr& sender) {
  const auto handle = caf::actor_cast<caf::actor>(sender);
  const auto found = accepted_.find(handle.address());
  if (found == accepted_.end() || found->second != request.notice.name)
    return;
  auto& link = net::link::behind(handle);
  if (auto objection = node_.end ? node_.last_words() : gate_.objection_to_handover(link);
      !objection.empty())
    return link.say_goodbye(std::move(objection));
  node_.actor.send(handle, node_.core.answer(request, max_batch_bytes));
}

void handover_links::on_reply(const handover_reply& reply, const caf::strong_actor_ptr& sender) {
  const auto found = find_dialled(caf::actor_cast<caf::actor_addr>(sender));
  if (found != dialled_.end() && found->first == reply.notice.name && !node_.end)
    node_.core.on_reply(reply);
}

void handover_links::send_all() {
  for (auto& [to, request] : node_.core.take_errands())
    send(to, std::move(request));
  constexpr std::chrono::seconds longest_idle{5};
  for (const auto& [name, each] : dialled_)
    if (node_.actor.clock().now() - each.last_used > longest_idle)
      net::link::behind(each.link).abort("it is idle");
}

void handover_links::hang_up_all() {
  for (const auto& [name, each] : dialled_)
    net::link::behind(each.link).abort("its node has stopped");
}

handover_links::dialled_links::iterator handover_links::find_dialled(const caf::actor_addr& link) {
  return std::ranges::find_if(dialled_, [&](const auto& each) { return each.second.link == link; });
}

void handover_links::send(const std::string& to, handover_request request) {
  auto& [link, is_up, unsent, last_used] = dialled_[to];
  last_used = node_.actor.clock().now();
  if (is_up)
    return node_.actor.send(link, std::move(request));
  unsent = std::move(request);
  if (link)
    return;
  auto route = node_.nodes.route_to(to, node_.nodes.address_of(to, node_.core.address_of(to)));
  // Release 0.1.0 would take it for its peer's link.
  route.wires.lowest = 2;
  link = net::link::dial(network_, std::move(route), caf::actor_cast<caf::actor>(&node_.actor));
  node_.actor.monitor(link);
  auto greeting = node_.nodes.greeting(node_.name, to, {});
  greeting.is_for_handover = true;
  node_.actor.send(link, std::move(greeting));
}

} // namespace onetrip
