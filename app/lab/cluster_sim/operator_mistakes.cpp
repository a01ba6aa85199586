#include "app/lab/cluster_sim/operator_mistakes.hpp"

namespace onetrip::sim {

void operator_mistakes::step(std::size_t node, std::size_t peer, bool may_begin) {
  const auto n = changes_.members().size();
  if (!changes_.is_member(node) || !changes_.is_member(peer))
    return;
  auto& at = places_[node];
  if (at.runs_on_wrong_folder && std::ranges::count(at.witnesses, peer) > 0
      && network_.is_linked(peer, node) && network_.counts_on(peer, node))
    found_ = "node " + std::to_string(peer) + " counts on an old copy that it could tell";
  if (random_.one_in(20 * n * n))
    knock_as_double(node, peer);
  if (at.runs_on_wrong_folder && random_.one_in((at.witnesses.empty() ? 60 : 300) * n))
    undo(node);
  if (!random_.one_in(4 * n * n) || !do_all_count())
    return;
  if (std::ranges::none_of(places_, &place::runs_on_wrong_folder)
      && std::exchange(is_under_way_, false))
    for (auto& each : places_)
      each = {std::move(each.snapshot), std::nullopt, false, false, {}};
  if (is_under_way_ || !may_begin || n < 3)
    return;
  if (random_.one_in(3))
    start_on_empty_folders(node);
  else if (at.snapshot && at.snapshot->state.members == network_[node].members()
           && at.snapshot->state.standing.roster[place_of(node)] == network_.host(node).store())
    restore_snapshot(node);
  else
    at.snapshot = network_.host(node).stored();
}

bool operator_mistakes::keeps_away(std::size_t copy, std::size_t witness) const {
  const auto& at = places_[copy];
  return has_gone_unseen_ && at.runs_on_wrong_folder
         && std::ranges::count(at.witnesses, witness) > 0
         && network_.host(copy).stored().last_change() < at.other->last_change();
}

bool operator_mistakes::try_other_folder(std::size_t node) {
  auto& at = places_[node];
  at.runs_on_wrong_folder = false;
  if (!at.other)
    return false;
  start_on(node, *std::exchange(at.other, std::nullopt));
  return true;
}

void operator_mistakes::undo_all() {
  for (std::size_t node = 0; node < network_.size(); ++node)
    if (places_[node].runs_on_wrong_folder)
      undo(node);
}

std::size_t operator_mistakes::place_of(std::size_t node) const {
  const auto& members = changes_.members();
  return static_cast<std::size_t>(std::ranges::find(members, node) - members.begin());
}

bool operator_mistakes::do_all_count() const {
  for (const auto node : changes_.members()) {
    const auto& stored = network_.host(node).stored().state.standing;
    for (const auto peer : changes_.members())
      if (stored.format != newest_format || stored.roster.size() != changes_.members().size()
          || stored.roster[place_of(peer)] != network_.host(peer).store()
          || (peer != node && (!network_.is_linked(node, peer) || !network_.counts_on(node, peer))))
        return false;
  }
  return true;
}

void operator_mistakes::start_on(std::size_t node, simulated_node::disk stored) {
  clients_.forget_requests_at(node);
  network_.restart(node, std::move(stored));
}

/// With no store spared it would be a first start.
void operator_mistakes::start_on_empty_folders(std::size_t spared) {
  for (const auto node : changes_.members()) {
    if (node == spared || random_.one_in(3))
      continue;
    ++counters_.wrong_folders;
    auto& at = places_[node];
    is_under_way_ = at.runs_on_wrong_folder = at.is_touched = true;
    at.other = network_.host(node).stored();
    start_on(node, changes_.new_disk(node));
  }
}

void operator_mistakes::restore_snapshot(std::size_t node) {
  auto& at = places_[node];
  for (const auto peer : changes_.members())
    if (network_.host(peer).stored().state.received[place_of(node)].through
        > at.snapshot->last_change())
      at.witnesses.push_back(peer);
  const bool is_seen_by_all = at.witnesses.size() + 1 == changes_.members().size();
  if (!is_seen_by_all && (at.witnesses.empty() || !random_.one_in(2)))
    return at.witnesses.clear();
  ++counters_.restored_copies;
  has_gone_unseen_ |= !is_seen_by_all;
  is_under_way_ = at.runs_on_wrong_folder = at.is_touched = true;
  at.other = network_.host(node).stored();
  start_on(node, *std::exchange(at.snapshot, std::nullopt));
}

/// A second process dials the peer, from an empty folder or from a copy of any age.
void operator_mistakes::knock_as_double(std::size_t node, std::size_t peer) {
  const auto& stores = network_[peer].stores();
  const auto where = network_.place_at(peer, node);
  const auto* first = where ? stores.heard_from(*where) : nullptr;
  if (first == nullptr || first->known_format == first_format || stores.has_candidate(*where)
      || !stores.is_whole())
    return;
  const auto copy = random_.one_in(2)
                      ? changes_.new_disk(node)
                      : places_[node].snapshot.value_or(network_.host(node).stored());
  // The hello of any other is refused.
  if (copy.state.members.current.outline() != network_[peer].members().current.outline())
    return;
  ++counters_.doubles;
  simulated_node second{node, false};
  second.start(copy, ~random_.below(std::uint64_t{1} << 62U), 0);
  const auto verdict =
    network_[peer].judge_challenger(*where, second.core().link_up(network_[peer].place().self));
  if (verdict.replaces)
    found_ = "a double has taken the link of node " + std::to_string(node);
}

void operator_mistakes::undo(std::size_t node) {
  auto& at = places_[node];
  at.runs_on_wrong_folder = false;
  start_on(node, std::exchange(at.other, network_.host(node).stored()).value());
}

} // namespace onetrip::sim
