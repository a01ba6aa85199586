// The steps that nodes take, and the checks along the way.

#include "app/lab/cluster_sim/cluster_run.hpp"

namespace onetrip::sim {

cluster_run::cluster_run(std::size_t nodes, std::uint64_t seed, cluster_counters& counters,
                         cluster_fault fault)
  : random_(seed), counters_(counters),
    n_(seed % 2 == 0 ? nodes : std::min(nodes + 2 + random_.below(2), max_nodes)),
    has_changes_(n_ > nodes),
    network_(nodes, random_, counters.links, fault, {.pause = {}}, n_ - nodes),
    clients_(network_, random_, counters.clients, fault),
    changes_(network_, clients_, random_, counters.changes, nodes),
    batch_bytes_(1 + random_.below(3) * 60),
    steps_between_cuts_(std::uint64_t{40} << random_.below(6)),
    steps_between_crashes_(std::uint64_t{60} << random_.below(4)),
    steps_between_syncs_(std::uint64_t{1} << random_.below(4)),
    steps_between_late_ones_(std::uint64_t{1} << random_.below(5)),
    may_lose_more_(random_.one_in(4)), makes_mistakes_(!may_lose_more_ && random_.one_in(2)),
    mistakes_(network_, clients_, changes_, random_, counters.mistakes), pace_(n_ * n_, 1),
    places_(n_) {
  // Mistakes are made in a healthy cluster, which the other faults would seldom leave.
  // So are sweeps.
  if (makes_mistakes_ || random_.one_in(3)) {
    steps_between_cuts_ *= 8;
    steps_between_crashes_ *= 8;
  }
  if (!random_.one_in(3))
    return;
  for (const auto node : members()) {
    places_[node].was_upgraded = false;
    change_release(node, first_format);
  }
}

std::string cluster_run::run() {
  for (auto steps = 800 * n_ * n_; steps > 0; --steps) {
    const auto node = random_.below(n_);
    const auto peer = random_.below(n_);
    network_.pass_time(std::chrono::microseconds{2000} / n_ / n_);
    change_members(node);
    if (network_.is_on(node))
      inject_faults(node, peer);
    if (network_.is_on(node))
      take_step(node, peer);
    else
      deliver(node, peer);
  }
  auto standstill = recover();
  const bool may_be_wrong = mistakes_.has_gone_unseen();
  for (auto fault :
       {may_be_wrong ? "" : clients_.wrong_answer(), may_be_wrong ? "" : clash_, mistakes_.fault(),
        changes_.fault(), std::move(standstill), clients_.fault_at_rest()})
    if (!fault.empty())
      return fault;
  if (!settle())
    return "forgetting never ends";
  for (const auto node : members()) {
    if (network_[node].registers().garbage() > 0)
      return "node " + std::to_string(node) + " never forgets";
    counters_.ties_broken += network_[node].ties_broken();
    counters_.collisions += network_[node].updates().collisions();
    counters_.expiries += network_[node].expired();
  }
  for (const auto node : members())
    if (content_of(node) != content_of(members().front()))
      return "the disk of node " + std::to_string(node) + " never agrees with the first";
  return {};
}

void cluster_run::change_members(std::size_t node) {
  if (!has_changes_)
    return;
  if (random_.one_in(100 * n_))
    changes_.bring_back(node);
  if (changes_.is_under_way()) {
    if (random_.one_in(n_ * n_))
      changes_.step();
    return;
  }
  const auto is_upgraded = [this](auto host) {
    return network_.host(host).stored().state.standing.format == newest_format;
  };
  const auto is_of_one_era = [this](auto host) {
    return network_[host].era() == network_[members().front()].era() && is_whole(host);
  };
  if (!random_.one_in(40 * n_ * n_) || mistakes_.is_under_way() || !can_serve(members())
      || !std::ranges::any_of(members(), is_upgraded)
      || (may_lose_more_ && !std::ranges::all_of(members(), is_of_one_era)))
    return;
  for (std::size_t host = 0; host < n_; ++host)
    if (!changes_.is_member(host))
      places_[host] = {};
  changes_.begin([this](const auto& hosts) { return can_serve(hosts); });
}

void cluster_run::check_lone_majority(std::size_t first) {
  const auto count = members().size();
  const auto quorum = count - tolerated_crashes(count);
  std::vector<std::size_t> chosen;
  for (std::size_t step = 0; step < count && chosen.size() < quorum; ++step)
    if (const auto node = members()[(first + step) % count]; is_intact(node))
      chosen.push_back(node);
  if (may_lose_more_ || changes_.is_under_way() || chosen.size() < quorum)
    return;
  ++counters_.lone_majorities;
  network_.forget_refusals();
  clients_.invoke_write(chosen.front(), "c");
  // A link moves one entry in a round, and what has queued up goes first.
  std::size_t most_rounds = 1000;
  for (const auto node : chosen)
    most_rounds += 20 * network_[node].pending();
  for (std::size_t round = 0; round < most_rounds && clients_.is_last_open(); ++round)
    move_all(chosen, true);
  if (clients_.is_last_open() && fault_.empty())
    fault_ = "a majority of intact stores does not serve";
}

bool cluster_run::begin_commit(std::size_t node) {
  const bool has_begun = network_.host(node).begin_commit();
  for (const auto& each : network_.host(node).take_forgotten()) {
    ++counters_.forgotten;
    clients_.note_forgotten(each, !is_recovering_);
  }
  return has_begun;
}

void cluster_run::check_upgrade(std::size_t node) {
  if (network_.host(node).stored().state.standing.format == first_format || changes_.epoch() > 0
      || changes_.is_under_way())
    return;
  for (const auto peer : members()) {
    const auto* heard = network_[node].stores().heard_from(process_at(peer));
    // A place that an accepted loss has left vacant holds nobody up.
    const bool counts = !has_accepted_loss_ || network_[peer].is_serving();
    if ((!places_[peer].was_upgraded && counts && network_[peer].era() == network_[node].era())
        || (heard != nullptr && heard->known_format == first_format))
      clash_ = "node " + std::to_string(node) + " has migrated beside the earlier release";
  }
}

void cluster_run::take_step(std::size_t node, std::size_t peer) {
  if (random_.one_in(2 * n_))
    clients_.invoke(node);
  if (random_.one_in(2)) {
    clients_.collect(node);
    begin_commit(node);
  }
  if (random_.one_in(steps_between_syncs_) && node != hung_)
    sync(node);
  if (random_.one_in(n_))
    run_errand(node);
  if (!network_.is_on(node))
    return;
  if (random_.one_in(3) && !network_.notice_break(node, peer) && !mistakes_.keeps_away(node, peer)
      && !mistakes_.keeps_away(peer, node))
    network_.dial(node, peer);
  if (!random_.one_in(3))
    network_.send(node, peer, batch_bytes_);
  const auto pace = pace_[node * n_ + peer];
  const bool is_held_back = pace == starved || node == muted_ || !random_.one_in(pace);
  for (auto count = random_.below(5); count > 0 && !is_held_back; --count)
    deliver(node, peer);
}

bool cluster_run::run_errand(std::size_t node) {
  network_.errands().collect(node);
  const bool has_moved = network_.errands().deliver(node, 100 * batch_bytes_);
  const auto reason = network_[node].verdict().first;
  if (reason == refusal::own_removed || (reason != refusal::none && !is_needed(node)))
    changes_.on_removed(node);
  else if (reason != refusal::none)
    remove_refused_store(node);
  return has_moved || reason != refusal::none;
}

bool cluster_run::sync(std::size_t node) {
  if (!network_.host(node).sync())
    return false;
  clients_.note_versions(network_.host(node).written());
  check_upgrade(node);
  // The plan may still name its former store.
  places_[node].is_lost &= !is_whole(node) || places_[node].has_former_disk
                           || changes_.is_under_way() || !has_arrived(node);
  for (std::size_t other = 0; other < n_ && !has_accepted_loss_; ++other)
    compare_disks(node, other);
  return true;
}

void cluster_run::compare_disks(std::size_t node, std::size_t other) {
  const auto may_be_retired = [this](std::size_t each) {
    return places_[each].has_former_disk || mistakes_.touches(each)
           || (!is_whole(each) && has_changes_) || !changes_.is_member(each) || !has_arrived(each);
  };
  if (may_be_retired(node) || may_be_retired(other))
    return;
  for (const auto& ours : network_.host(node).written()) {
    const auto& theirs = network_[other].registers()[ours.name].held;
    if (ours.kind == record_kind::held_version && ours.version == theirs.version
        && ours.value != theirs.value && clash_.empty())
      clash_ = "two values of " + ours.name + " share a version";
  }
}

bool cluster_run::deliver(std::size_t from, std::size_t to) {
  if (!network_.deliver(from, to))
    return false;
  const auto reason = network_.refusal_at(to, from);
  if (stops_this_node(reason) && network_.is_on(to))
    remove_refused_store(to);
  return true;
}

bool cluster_run::move_all(const std::vector<std::size_t>& nodes, bool redials_after_refusal,
                           std::optional<std::size_t> late) {
  network_.pass_time(std::chrono::milliseconds{1});
  bool has_moved = false;
  for (const auto node : nodes) {
    has_moved |= network_.is_on(node) && run_errand(node);
    if (!network_.is_on(node))
      continue;
    has_moved |= clients_.collect(node);
    has_moved |= begin_commit(node) || sync(node);
    for (const auto peer : nodes) {
      if (late == node * n_ + peer && !random_.one_in(4))
        continue;
      const bool may_dial = redials_after_refusal
                            || (network_.refusal_at(node, peer) == refusal::none
                                && network_.refusal_at(peer, node) == refusal::none);
      has_moved |= deliver(node, peer) || network_.notice_break(node, peer)
                   || (may_dial && network_.dial(node, peer))
                   || network_.send(node, peer, batch_bytes_);
    }
  }
  return has_moved;
}

std::map<std::string, std::pair<version, value>> cluster_run::content_of(std::size_t node) {
  std::map<std::string, std::pair<version, value>> content;
  for (const auto& [change, each] : network_.host(node).stored().records)
    if (each.kind == record_kind::held_version)
      content[each.name] = {each.version, each.value};
  return content;
}

std::string simulate_cluster(std::size_t nodes, std::uint64_t seed, cluster_counters& counters,
                             cluster_fault fault) {
  return cluster_run{nodes, seed, counters, fault}.run();
}

} // namespace onetrip::sim
