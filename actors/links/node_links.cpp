#include "actors/links/node_links.hpp"

#include "actors/caf_versions/message_types.hpp"

#include <caf/send.hpp>

namespace onetrip {

void node_links::dial(caf::scheduled_actor& self, const std::shared_ptr<net::network>& net,
                      process_id node, const hello& greeting) {
  auto& link = (*this)[node].link;
  link = net::link::dial(net, nodes_.route_to(node), caf::actor_cast<caf::actor>(self.ctrl()));
  self.monitor(link);
  caf::anon_send(link, greeting);
}

std::optional<process_id> node_links::node_behind(const caf::actor_addr& link) const {
  for (std::size_t index = 0; index < slots_.size(); ++index)
    if (slots_[index].link && slots_[index].link == link)
      return process_at(index);
  return std::nullopt;
}

std::optional<process_id> node_links::drop(const caf::actor_addr& link) {
  const auto node = node_behind(link);
  if (node)
    (*this)[*node] = {nullptr, false, net::link::behind((*this)[*node].link).close_reason()};
  return node;
}

std::string node_links::list_unreachable(const std::function<bool(process_id)>& counts) const {
  std::string text;
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    const auto& each = slots_[index];
    if (!each.is_up && counts(process_at(index)))
      text += (text.empty() ? "" : ", ") + nodes_.members[index] + " ("
              + (each.failure.empty() ? "not linked yet" : each.failure) + ')';
  }
  return text;
}

} // namespace onetrip
