#pragma once

#include "actors/node/node_report.hpp"

#include <array>
#include <map>

namespace onetrip {

/// Tells a node's operator what has changed, and each thing once.
class node_log {
public:
  using sink = std::function<void(const std::string&)>;

  /// `lines` may be null.
  node_log(const directory& nodes, sink lines) : nodes_(nodes), lines_(std::move(lines)) {
    for (std::size_t index = 0; index < nodes.members.size(); ++index)
      failures_[process_at(index)] = "";
  }

  void say(const std::string& line) const {
    if (lines_)
      lines_(line);
  }

  /// Redials fail five times a second, so only a new reason is logged.
  void note_failure(process_id peer, const std::string& reason) {
    if (std::exchange(failures_[peer], reason) != reason)
      say("no link to node " + nodes_.name_of(peer) + ": " + reason);
  }

  /// A link counts from its first stamp, or one that is refused would be logged at each redial.
  void note_news(const node_report& node) {
    const auto& stores = node.core.stores();
    std::erase_if(failures_, [&](const auto& each) {
      const bool is_linked = stores.heard_from(each.first) != nullptr;
      if (is_linked)
        say("linked to node " + nodes_.name_of(each.first));
      return is_linked;
    });
    if (const auto format = stores.saved().format; std::exchange(format_, format) < format)
      say("all nodes know format " + std::to_string(format) + ", and the store has it");
    const bool is_serving = node.core.is_serving();
    const std::array now{is_serving, stores.saved().phase == store_phase::copying,
                         stores.has_lost_too_much()};
    if (std::exchange(state_, now) != now)
      say(is_serving ? "serving" : "not serving: it " + node.condition());
  }

private:
  const directory& nodes_;
  sink lines_;
  std::array<bool, 3> state_{};
  format_number format_ = newest_format;
  /// Of the peers that are not logged as linked.
  std::map<process_id, std::string> failures_;
};

} // namespace onetrip
