#pragma once

#include "actors/node/node_report.hpp"
#include "actors/text/joined.hpp"

#include <array>
#include <map>
#include <set>

namespace onetrip {

/// Tells a node's operator what has changed, and each thing once.
class node_log {
public:
  using sink = std::function<void(const std::string&)>;

  /// `lines` may be null.
  node_log(const directory& nodes, sink lines) : nodes_(nodes), lines_(std::move(lines)) {
    forget_links();
  }

  void forget_links() {
    failures_.clear();
    for (std::size_t index = 0; index < nodes_.members.size(); ++index)
      failures_[process_at(index)] = "";
  }

  /// Whenever the members or the file may have changed.
  void note_members(const node_report& node) {
    const auto& current = node.core.members().current;
    if (std::exchange(epoch_, current.epoch) != current.epoch)
      say("the members of epoch " + std::to_string(current.epoch) + " are "
          + joined(current.names()));
    if (const auto remark = node.remark_on_file();
        std::exchange(remark_, remark) != remark && !remark.empty())
      say("it " + remark);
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

  /// Of a second link to a peer, which may be dialled again for ever.
  void note_intruder(const std::string& reason) {
    if (intruders_.insert(reason).second)
      say("refused a second link: " + reason);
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
    if (node.core.ties_broken() > 0 && !std::exchange(has_told_of_ties_, true))
      say("found two values with one version, and kept the greater: a copy of a folder has served");
    const bool is_serving = node.is_serving();
    const std::array now{is_serving, stores.saved().phase == store_phase::copying,
                         stores.has_lost_too_much(), !node.core.is_linking()};
    if (std::exchange(state_, now) != now)
      say(is_serving ? "serving" : "not serving: it " + node.condition());
  }

private:
  const directory& nodes_;
  sink lines_;
  std::array<bool, 4> state_{};
  std::uint64_t epoch_ = 0;
  std::string remark_;
  std::set<std::string> intruders_;
  bool has_told_of_ties_ = false;
  format_number format_ = newest_format;
  /// Of the peers that are not logged as linked.
  std::map<process_id, std::string> failures_;
};

} // namespace onetrip
