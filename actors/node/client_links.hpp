#pragma once

#include "actors/caf_versions/message_types.hpp"
#include "actors/net/link.hpp"
#include "actors/node/gate.hpp"

#include <unordered_map>

namespace onetrip {

/// Greets a node's clients, and again whenever there is news of the members. A client may have any
/// file: it learns the members here.
class client_links {
public:
  client_links(node_parts& node, gate& access, std::size_t max_clients)
    : node_(node), gate_(access), max_clients_(max_clients) {}

  /// False unless it is a client's.
  bool on_hello(const hello& theirs, const caf::strong_actor_ptr& sender) {
    auto* link = net::link::behind(sender);
    if (link == nullptr || !theirs.from.empty())
      return false;
    const auto objection = node_.end
                             ? node_.last_words()
                             : node_.nodes.mismatch_in(theirs, theirs.to.empty() ? "" : node_.name);
    if (!objection.empty()) {
      link->say_goodbye(objection);
      return true;
    }
    if (!link->is_trusted() && links_.size() >= max_clients_) {
      const auto words =
        "has " + std::to_string(links_.size())
        + " clients, and keeps its other file descriptors for its peers and its store";
      complain_("refuses clients: it " + words + "; more need a higher limit of open files");
      link->say_goodbye("node " + node_.name + ' ' + words);
      return true;
    }
    const auto handle = caf::actor_cast<caf::actor>(sender);
    link->trust(max_cluster_frame_bytes, true);
    gate_.admit(handle);
    node_.actor.monitor(handle);
    // One of release 0.1.0 hangs up on other members than its own, and goes on with those it knows.
    const bool is_old = theirs.known_format == first_format;
    node_.actor.send(handle, is_old ? node_.nodes.greeting(node_.name, "", theirs.configuration)
                                    : greeting());
    links_.emplace(handle, !is_old);
    return true;
  }

  void on_down(const caf::down_msg& down) {
    links_.erase(caf::actor_cast<caf::actor>(down.source));
    gate_.forget(down.source);
  }

  /// True if there was any.
  bool tell_news() {
    if (std::exchange(told_, node_.core.news_of_members()) == node_.core.news_of_members())
      return false;
    const auto news = greeting();
    for (const auto& [link, takes_news] : links_)
      if (takes_news)
        node_.actor.send(link, news);
    return true;
  }

  hello greeting() const {
    const bool knows = node_.core.stores().saved().phase != store_phase::empty;
    auto ours =
      node_.nodes.greeting(node_.name, "", knows ? node_.core.members().current : configuration{});
    ours.coming = node_.core.coming_members();
    return ours;
  }

private:
  node_parts& node_;
  gate& gate_;
  std::size_t max_clients_;
  net::log_sink complain_ = net::seldom([this](const std::string& line) { node_.log.say(line); });
  /// And whether each takes news.
  std::unordered_map<caf::actor, bool> links_;
  std::optional<node_core::member_news> told_;
};

} // namespace onetrip
