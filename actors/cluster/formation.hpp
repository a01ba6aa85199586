#pragma once

#include "actors/protocol/quorum.hpp"
#include "messages/cluster.hpp"

#include <algorithm>

namespace onetrip {

/// Keeps a node that has lost its memory out of every quorum.
///
/// A node fixes its roster when it is linked to all others at once, and from then on refuses any
/// other incarnation. It serves once it knows that all have fixed the same roster. So whoever has
/// acknowledged anything is on every roster, and cannot come back empty.
class formation {
public:
  formation(const membership& members, incarnation own)
    : roster_{std::vector<incarnation>(members.n)}, agrees_(members.n) {
    roster_.incarnations.at(index_of(members.self)) = own;
    agrees_.at(index_of(members.self)) = true;
    if (members.n == 1)
      fix();
  }

  /// False if the peer has restarted since the roster was fixed.
  bool admit(process_id peer, incarnation theirs) {
    auto& known = roster_.incarnations.at(index_of(peer));
    if (!is_fixed_)
      known = theirs;
    return known == theirs;
  }

  /// For when all peers are linked.
  void fix() {
    is_fixed_ = true;
    conclude();
  }

  void on_roster(process_id from, const roster& theirs) {
    heard_.resize(agrees_.size());
    heard_.at(index_of(from)) = theirs;
    conclude();
  }

  /// Empty until it is fixed.
  std::optional<roster> announcement() const {
    return is_fixed_ ? std::optional{roster_} : std::nullopt;
  }

  /// The same at all nodes that serve.
  cluster_epoch epoch() const { return roster_.incarnations.front(); }

  bool is_serving() const { return roster_.is_serving; }

private:
  void conclude() {
    if (!is_fixed_)
      return;
    for (std::size_t peer = 0; peer < heard_.size(); ++peer) {
      if (heard_[peer].incarnations != roster_.incarnations)
        continue;
      agrees_[peer] = true;
      roster_.is_serving |= heard_[peer].is_serving;
    }
    roster_.is_serving |= std::ranges::count(agrees_, false) == 0;
  }

  roster roster_;
  bool is_fixed_ = false;
  std::vector<roster> heard_;
  std::vector<bool> agrees_;
};

} // namespace onetrip
