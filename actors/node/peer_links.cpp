#include "actors/node/peer_links.hpp"

#include "actors/caf_versions/message_types.hpp"
#include "actors/membership/names.hpp"
#include "actors/membership/starts.hpp"
#include "actors/text/joined.hpp"

namespace onetrip {

void peer_links::dial_all() {
  for (auto index = index_of(node_.self()) + 1; index < node_.nodes.members.size(); ++index)
    dial(process_at(index));
}

void peer_links::dial(process_id peer) {
  // The order may be from an earlier epoch.
  if (!node_.end && node_.core.is_linking() && peer > node_.self()
      && index_of(peer) < node_.nodes.members.size() && !links_[peer].link)
    links_.dial(node_.actor, network_, peer, greeting_to(node_.nodes.name_of(peer)));
}

void peer_links::follow_epoch() {
  if (std::exchange(link_round_, node_.core.link_round()) == node_.core.link_round())
    return;
  constexpr auto reason = "the members change";
  for (std::size_t index = 0; index < node_.nodes.members.size(); ++index)
    if (const auto& link = links_[process_at(index)].link)
      net::link::behind(link).say_goodbye(reason);
  for (const auto& each : std::exchange(challengers_, {}))
    net::link::behind(each.link).say_goodbye(reason);
  node_.nodes.follow(node_.core.members().current);
  links_.clear();
  last_heard_.assign(node_.nodes.members.size(), {});
  node_.log.forget_links();
  dial_all();
  for (const auto& [theirs, sender] : std::exchange(early_hellos_, {}))
    on_hello(theirs, sender);
}

void peer_links::on_hello(const hello& theirs, const caf::strong_actor_ptr& sender) {
  auto* link = net::link::behind(sender);
  if (link == nullptr)
    return;
  const auto handle = caf::actor_cast<caf::actor>(sender);
  const auto dialled = links_.node_behind(handle.address());
  if (!dialled && !node_.end && theirs.configuration.epoch > node_.core.members().current.epoch
      && !node_.core.coming_members().empty()) {
    if (early_hellos_.size() == max_nodes)
      early_hellos_.erase(early_hellos_.begin()); // its link ends by itself, for lack of an answer
    early_hellos_.emplace_back(theirs, sender);
    return;
  }
  const auto peer = find_member(node_.nodes.members, theirs.from);
  if (const auto objection = objection_to(theirs, link->peer_names(), dialled);
      !peer || !objection.empty()) {
    if (peer && peer != node_.self() && !dialled && !links_[*peer].is_up)
      note_failure(*peer, objection);
    return link->say_goodbye(objection);
  }
  link->trust(max_cluster_frame_bytes, false);
  if (!dialled) {
    node_.actor.send(handle, greeting_to(theirs.from));
    node_.actor.monitor(handle);
  }
  if (!dialled && links_[*peer].is_up)
    challengers_.push_back({*peer, handle, theirs.release});
  else
    adopt(*peer, handle, theirs.release);
}

std::string peer_links::objection_to(const hello& theirs, const std::vector<std::string>& names,
                                     std::optional<process_id> dialled) const {
  const auto& nodes = node_.nodes;
  const auto& ours = node_.core.members().current;
  if (node_.end)
    return node_.last_words();
  if (auto mismatch = nodes.mismatch_in(theirs, node_.name); !mismatch.empty())
    return mismatch;
  if (!node_.core.is_linking())
    return "node " + node_.name + (node_.core.is_outside() ? " waits to join" : " hands over");
  const auto spelling_of = [](const configuration& members) {
    return '[' + joined(members.names()) + ']'
           + (members.epoch > 0 ? " of epoch " + std::to_string(members.epoch) : "");
  };
  if (theirs.configuration != ours.outline())
    return "the members differ: " + spelling_of(theirs.configuration) + " and " + spelling_of(ours);
  const auto peer = find_member(nodes.members, theirs.from);
  if (!peer || (dialled ? peer != dialled : *peer >= node_.self()))
    return "node " + node_.name + " expects no link from '" + theirs.from + "' here";
  if (auto objection = nodes.objection_to(theirs, names); !objection.empty())
    return objection;
  if (theirs.known_format < node_.core.stores().saved().format)
    return explain(refusal::old_release, node_.name, theirs.from);
  return {};
}

hello peer_links::greeting_to(const std::string& peer) const {
  return node_.nodes.greeting(node_.name, peer, node_.core.members().current.outline());
}

bool peer_links::on_down(const caf::down_msg& down) {
  const auto peer = links_.drop(down.source);
  if (!peer)
    return std::erase_if(challengers_, [&](const auto& each) { return each.link == down.source; })
           > 0;
  node_.core.link_down(*peer);
  note_failure(*peer, links_[*peer].failure);
  if (*peer > node_.self())
    node_.actor.delayed_send(&node_.actor, redial_interval, caf::connect_atom_v, *peer);
  return true;
}

void peer_links::on_stamp(const stamp& theirs, const caf::strong_actor_ptr& sender) {
  if (const auto peer = hear(sender, node_.actor.clock().now()))
    return node_.core.on_stamp(*peer, theirs);
  for (auto& each : challengers_)
    if (each.link == sender)
      each.heard = theirs;
}

std::string peer_links::follow_core() {
  if (const auto& [reason, judge] = node_.core.verdict(); reason != refusal::none)
    return explain(reason, node_.name, judge);
  for (std::size_t index = 0; index < challengers_.size();) {
    if (decide_on(challengers_[index]))
      challengers_.erase(challengers_.begin() + static_cast<std::ptrdiff_t>(index));
    else
      ++index;
  }
  for (std::size_t index = 0; index < node_.nodes.members.size(); ++index) {
    const auto peer = process_at(index);
    const auto reason = node_.core.stores().refusal_of(peer);
    if (reason == refusal::none)
      continue;
    auto text = explain(reason, node_.name, node_.nodes.name_of(peer));
    if (stops_this_node(reason))
      return text;
    if (reason == refusal::doubled || reason == refusal::old_copy || reason == refusal::retired
        || reason == refusal::outdated)
      node_.actor.send(links_[peer].link, node_.core.farewell_to(
                                            peer, reason, node_.core.stores().refused_start(peer)));
    hang_up(peer, text);
  }
  return {};
}

bool peer_links::decide_on(const challenger& second) {
  if (!second.heard)
    return false;
  const auto [replaces, refused] = node_.core.judge_challenger(second.peer, *second.heard);
  if (replaces) {
    adopt(second.peer, second.link, second.release);
    node_.core.on_stamp(second.peer, *second.heard);
  } else if (refused != refusal::none) {
    const auto text = explain(refused, node_.name, node_.nodes.name_of(second.peer));
    node_.log.note_intruder(text);
    node_.actor.send(second.link, node_.core.farewell_to(second.peer, refused,
                                                         running_start(second.heard->standing).id));
    net::link::behind(second.link).say_goodbye(text);
  }
  return replaces || refused != refusal::none;
}

std::optional<process_id> peer_links::hear(const caf::strong_actor_ptr& sender,
                                           alarm::time_point now) {
  const auto peer = links_.node_behind(caf::actor_cast<caf::actor_addr>(sender));
  if (!peer || !links_[*peer].is_up)
    return std::nullopt;
  last_heard_[index_of(*peer)] = now;
  return peer;
}

void peer_links::abort(process_id peer, const std::string& reason) {
  net::link::behind(links_[peer].link).abort(reason);
}

void peer_links::hang_up(process_id peer, const std::string& reason) {
  if (links_[peer].link)
    net::link::behind(links_[peer].link).say_goodbye(reason);
  links_[peer] = {links_[peer].link, false, reason};
  node_.core.link_down(peer);
}

void peer_links::send_all() {
  for (std::size_t index = 0; index < node_.nodes.members.size(); ++index) {
    const auto peer = process_at(index);
    const auto send = [&](auto& content) {
      node_.meter.note_sent(content);
      node_.actor.send(links_[peer].link, std::move(content));
    };
    while (node_.core.has_messages(peer) && net::link::behind(links_[peer].link).has_room())
      for (auto& message : node_.core.take_messages(peer, max_batch_bytes))
        std::visit(send, message);
  }
}

std::vector<std::string> peer_links::silent_since(alarm::time_point time) const {
  std::vector<std::string> names;
  for (std::size_t index = 0; index < last_heard_.size(); ++index)
    if (links_[process_at(index)].is_up && last_heard_[index] < time)
      names.push_back(node_.nodes.members[index]);
  return names;
}

void peer_links::adopt(process_id peer, const caf::actor& link, const std::string& release) {
  const auto former = std::exchange(links_[peer], {link, true, {}, release}).link;
  if (former && former != link)
    net::link::behind(former).abort("a newer link replaced it");
  node_.actor.send(link, node_.core.link_up(peer));
}

void peer_links::note_failure(process_id peer, const std::string& reason) {
  links_[peer].failure = reason;
  node_.log.note_failure(peer, reason);
}

} // namespace onetrip
