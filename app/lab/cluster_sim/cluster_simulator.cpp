#include "app/lab/cluster_sim/cluster_simulator.hpp"

#include <algorithm>
#include <numeric>

namespace onetrip::sim {
namespace {

class cluster_simulator {
public:
  cluster_simulator(std::size_t nodes, std::uint64_t seed, cluster_counters& counters,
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

  std::string run() {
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
         {may_be_wrong ? "" : clients_.wrong_answer(), may_be_wrong ? "" : clash_,
          mistakes_.fault(), changes_.fault(), std::move(standstill), clients_.fault_at_rest()})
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

private:
  struct place {
    /// Its disk was lost, and the new one is not yet whole; or it has its former one back.
    bool is_lost = false;
    bool has_former_disk = false;
    bool was_upgraded = true;
    std::optional<simulated_node::disk> former;
  };

  const std::vector<std::size_t>& members() const { return changes_.members(); }

  std::size_t lost_among(const std::vector<std::size_t>& hosts) const {
    return static_cast<std::size_t>(
      std::ranges::count_if(hosts, [this](auto host) { return places_[host].is_lost; }));
  }

  bool can_serve(const std::vector<std::size_t>& hosts) const {
    return hosts.empty() || lost_among(hosts) <= tolerated_crashes(hosts.size());
  }

  void change_members(std::size_t node) {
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

  void inject_faults(std::size_t node, std::size_t peer) {
    if (random_.one_in(20 * n_))
      pace_[node * n_ + peer] = draw_pace();
    if (random_.one_in(100 * n_ * n_)) {
      hung_ = random_.below(3 * n_);
      counters_.hung_disks += hung_ < n_ ? 1U : 0U;
    }
    if (makes_mistakes_)
      mistakes_.step(node, peer, lost_among(members()) == 0 && !changes_.is_under_way());
    if (random_.one_in(30 * n_ * n_))
      jump_clock();
    if (random_.one_in(400 * n_ * n_))
      check_lone_majority(node);
    if (random_.one_in(150 * n_ * n_))
      hurry_sweeps();
    if (random_.one_in(80 * n_ * n_))
      muted_ = random_.below(2 * n_);
    if (random_.one_in(steps_between_cuts_ * n_))
      network_.cut(node, peer);
    if (random_.one_in(steps_between_cuts_))
      network_.errands().lose_one(node);
    if (random_.one_in(15 * n_))
      clients_.give_up_one();
    if (random_.one_in(steps_between_late_ones_))
      network_.deliver_late(node, peer);
    if (random_.one_in(steps_between_crashes_ * n_ * n_ / 2))
      crash(random_.one_in(3) && network_.is_on(0) ? 0 : node); // an owner has the most to forget
    if (random_.one_in(100 * n_ * n_) && network_.is_on(node))
      upgrade_or_go_back(node);
    if (may_lose_more_ && random_.one_in(60 * n_) && has_loss_to_accept(node))
      accept_loss(node);
  }

  /// The same minority throughout a run, by a day or by about a lifetime.
  void jump_clock() {
    // Among members that change, a wrong clock might be the only one.
    if (tolerated_crashes(n_) == 0 || has_changes_)
      return;
    ++counters_.clock_jumps;
    const std::chrono::milliseconds size{random_.one_in(2) ? 86'400'000 : 300};
    network_.skew_clock((first_wrong_clock_ + random_.below(tolerated_crashes(n_))) % n_,
                        size * (static_cast<int>(random_.below(3)) - 1));
  }

  /// A link delivers at one turn in so many.
  std::uint64_t draw_pace() {
    if (random_.one_in(6))
      return starved;
    const bool is_narrow = random_.one_in(6);
    counters_.narrow_links += is_narrow ? 1U : 0U;
    return is_narrow ? 8 : 1;
  }

  /// The others stand still, whatever they are in the middle of.
  void check_lone_majority(std::size_t first) {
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

  /// Among faults, sweeps are slow. This ends in the middle of one, at the latest with the first
  /// tombstone that goes.
  void hurry_sweeps() {
    std::vector<std::size_t> all(n_);
    std::iota(all.begin(), all.end(), 0);
    const auto before = counters_.forgotten;
    const auto late = random_.below(n_ * n_ * 2);
    for (auto rounds = random_.below(600); rounds > 0 && counters_.forgotten == before; --rounds)
      move_all(all, false, late);
  }

  bool begin_commit(std::size_t node) {
    const bool has_begun = network_.host(node).begin_commit();
    for (const auto& each : network_.host(node).take_forgotten()) {
      ++counters_.forgotten;
      clients_.note_forgotten(each, !is_recovering_);
    }
    return has_begun;
  }

  bool is_intact(std::size_t node) {
    return is_whole(node) && !places_[node].is_lost && !mistakes_.touches(node)
           && network_.host(node).known_format() == newest_format && has_arrived(node);
  }

  /// It is in the latest epoch.
  bool has_arrived(std::size_t node) {
    return network_[node].is_linking()
           && network_[node].members().current.epoch == changes_.epoch();
  }

  /// The earlier release does not start on a migrated store.
  void upgrade_or_go_back(std::size_t node) {
    const auto& host = network_.host(node);
    if (host.known_format() == first_format) {
      ++counters_.upgrades;
      change_release(node, newest_format);
    } else if (host.stored().state.standing.format == first_format && !mistakes_.touches(node)
               && changes_.epoch() == 0 && !changes_.is_under_way() && random_.one_in(2)) {
      ++counters_.downgrades;
      change_release(node, first_format);
    }
  }

  void change_release(std::size_t node, format_number known_format) {
    places_[node].was_upgraded |= known_format == newest_format;
    network_.host(node).install_release(known_format);
    restart(node, network_.host(node).stored());
  }

  void check_upgrade(std::size_t node) {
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

  void take_step(std::size_t node, std::size_t peer) {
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

  bool run_errand(std::size_t node) {
    network_.errands().collect(node);
    const bool has_moved = network_.errands().deliver(node, 100 * batch_bytes_);
    const auto reason = network_[node].verdict().first;
    if (reason == refusal::own_removed || (reason != refusal::none && !is_needed(node)))
      changes_.on_removed(node);
    else if (reason != refusal::none)
      remove_refused_store(node);
    return has_moved || reason != refusal::none;
  }

  bool is_needed(std::size_t node) const {
    return changes_.is_member(node) || std::ranges::count(changes_.wanted(), node) > 0;
  }

  bool sync(std::size_t node) {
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

  /// The next write would hide such a pair, mostly before any read has met both.
  void compare_disks(std::size_t node, std::size_t other) {
    const auto may_be_retired = [this](std::size_t each) {
      return places_[each].has_former_disk || mistakes_.touches(each)
             || (!is_whole(each) && has_changes_) || !changes_.is_member(each)
             || !has_arrived(each);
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

  /// A node that learns that its store is retired exits, and its operator empties the folder.
  bool deliver(std::size_t from, std::size_t to) {
    if (!network_.deliver(from, to))
      return false;
    const auto reason = network_.refusal_at(to, from);
    if (stops_this_node(reason) && network_.is_on(to))
      remove_refused_store(to);
    return true;
  }

  void crash(std::size_t node) {
    if (random_.one_in(2))
      say_last_words(node);
    if (!network_.is_on(node))
      return;
    const auto kind = random_.below(8);
    if (kind < 3 && may_lose_disk(node)) {
      places_[node].former = network_.host(node).stored();
      return lose_disk(node);
    }
    if ((kind == 3 || kind == 5) && may_get_former_disk(node)) {
      ++counters_.former_disks;
      places_[node].is_lost = places_[node].has_former_disk = true;
      return restart(node, *std::exchange(places_[node].former, std::nullopt));
    }
    for (std::size_t each = 0; each < n_; ++each) {
      if (!network_.is_on(each) || (each != node && (kind != 4 || random_.one_in(4))))
        continue;
      if (random_.one_in(2) && network_.host(each).write_out())
        clients_.note_versions(network_.host(each).written());
      ++counters_.restarts;
      restart(each, network_.host(each).stored());
    }
  }

  /// Chance alone seldom leaves a version with one node that the others then do not hear from.
  void say_last_words(std::size_t node) {
    clients_.invoke_write(node);
    clients_.collect(node);
    for (int commits = 0; commits < 2; ++commits) {
      sync(node);
      begin_commit(node);
    }
    if (random_.one_in(2))
      sync(node);
    for (std::size_t peer = 0; peer < n_; ++peer)
      network_.send(node, peer, std::numeric_limits<std::size_t>::max());
    muted_ = random_.below(n_);
    while (!random_.one_in(20) && deliver(node, muted_)) {
    }
    for (std::size_t peer = 0; peer < n_; ++peer)
      if (peer != muted_)
        network_.sever(node, peer);
  }

  void lose_disk(std::size_t node) {
    ++counters_.lost_disks;
    places_[node].is_lost = true;
    places_[node].has_former_disk = false;
    if (is_needed(node))
      return restart(node, changes_.new_disk(node));
    clients_.forget_requests_at(node);
    network_.switch_off(node);
  }

  void remove_refused_store(std::size_t node) {
    if (mistakes_.try_other_folder(node))
      return;
    if (!places_[node].has_former_disk && !has_accepted_loss_ && !mistakes_.touches(node))
      fault_ = "the store of node " + std::to_string(node) + " was refused for no reason";
    lose_disk(node);
  }

  void restart(std::size_t node, simulated_node::disk stored) {
    clients_.forget_requests_at(node);
    network_.restart(node, std::move(stored));
  }

  /// Never the last whole store: that would look like a first start.
  bool may_lose_disk(std::size_t node) {
    if (mistakes_.is_under_way())
      return false;
    const bool was_lost = std::exchange(places_[node].is_lost, true);
    const bool is_tolerated = can_serve(members()) && can_serve(changes_.wanted());
    places_[node].is_lost = was_lost;
    if (!may_lose_more_ || changes_.is_under_way()
        || !std::ranges::all_of(members(), [this](auto host) { return has_arrived(host); }))
      return is_tolerated && is_needed(node);
    const auto is_another_whole = [&](auto other) { return other != node && is_whole(other); };
    return changes_.is_member(node)
           && (std::ranges::any_of(members(), is_another_whole)
               || (members().size() > 1 && !is_whole(node)));
  }

  /// The manual forbids it, but while all other stores are whole it must do no harm.
  bool may_get_former_disk(std::size_t node) {
    if (!changes_.is_member(node) || changes_.is_under_way())
      return false;
    for (const auto other : members())
      if (other != node && (places_[other].is_lost || !is_whole(other)))
        return false;
    return places_[node].former && !may_lose_more_ && !mistakes_.is_under_way()
           && places_[node].former->state.standing.format <= network_.host(node).known_format();
  }

  bool has_loss_to_accept(std::size_t node) {
    const auto& stores = network_[node].stores();
    bool lacks_any = false;
    for (std::size_t peer = 0; peer < network_[node].place().n; ++peer)
      lacks_any |= stores.lacks(process_at(peer));
    return changes_.is_member(node) && !changes_.is_under_way() && has_arrived(node)
           && network_[node].may_accept_loss() && (lacks_any || stores.has_lost_too_much());
  }

  void accept_loss(std::size_t node) {
    ++counters_.accepted_losses;
    has_accepted_loss_ = true;
    clients_.note_accepted_loss();
    network_.accept_loss(node);
  }

  /// With no more faults, and an operator who does what the nodes ask for.
  std::string recover() {
    is_recovering_ = true;
    mistakes_.undo_all();
    for (std::size_t node = 0; node < n_; ++node)
      if (network_.is_on(node) && network_.host(node).known_format() == first_format)
        change_release(node, newest_format);
    for (std::size_t turn = 0; turn < 20 * n_; ++turn) {
      // The first refusals may be of stores that are gone.
      const bool has_settled = settle();
      network_.forget_refusals();
      if (!has_settled || !settle())
        return "messages never stop";
      if (!help() && !changes_.push_on())
        break;
    }
    if (changes_.is_under_way())
      return "a change of members never ends";
    for (std::size_t node = 0; node < n_; ++node) {
      if (!network_.is_on(node) || changes_.is_member(node))
        continue;
      if (network_[node].is_serving() && !has_accepted_loss_)
        return "node " + std::to_string(node) + " was removed, and serves";
      clients_.forget_requests_at(node);
      network_.switch_off(node);
    }
    for (const auto node : members())
      if (!network_[node].is_serving() || !has_arrived(node)
          || network_[node].stores().saved().format != newest_format)
        return "node " + std::to_string(node) + " never serves in the newest format";
    for (int pages = 0; pages < 100 && clients_.watch_on(members().front()); ++pages)
      settle();
    return fault_;
  }

  /// False if there was nothing to do.
  bool help() {
    const auto rank = [&](std::size_t node) {
      return std::pair{!places_[node].has_former_disk && !mistakes_.touches(node),
                       network_[node].stores().saved().era.generation};
    };
    // In any order, or a new store that joins a stray one might be emptied again and again.
    const auto first = random_.below(n_ * n_);
    for (std::size_t step = 0; step < n_ * n_; ++step) {
      const auto pair = (first + step) % (n_ * n_);
      if (network_.refusal_at(pair / n_, pair % n_) != refusal::none) {
        remove_refused_store(std::ranges::min(pair % n_, pair / n_, {}, rank));
        return true;
      }
    }
    for (std::size_t node = 0; node < n_ && may_lose_more_; ++node) {
      if (network_.is_on(node) && has_loss_to_accept(node)) {
        accept_loss(node);
        return true;
      }
    }
    return false;
  }

  bool settle() {
    std::vector<std::size_t> all(n_);
    std::iota(all.begin(), all.end(), 0);
    // Nodes never stop asking for those that are away, so it ends once that has brought nothing.
    const int quiet_enough = has_changes_ ? 8 * static_cast<int>(n_) : 1;
    for (int round = 0, quiet = 0; round < 20'000; ++round) {
      quiet = move_all(all, false) || network_.wait_for_next_due() ? 0 : quiet + 1;
      if (quiet == quiet_enough)
        return true;
      if (quiet % (2 * static_cast<int>(n_)) == 1)
        network_.pass_time(std::chrono::seconds{1});
    }
    return false;
  }

  /// One step of each of these nodes, and of each link between them. False if there was none to
  /// take. The link `late`, if there is one of that number, mostly stands still.
  bool move_all(const std::vector<std::size_t>& nodes, bool redials_after_refusal,
                std::optional<std::size_t> late = std::nullopt) {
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

  bool is_whole(std::size_t node) {
    return network_.host(node).stored().state.standing.phase == store_phase::whole;
  }

  std::map<std::string, std::pair<version, value>> content_of(std::size_t node) {
    std::map<std::string, std::pair<version, value>> content;
    for (const auto& [change, each] : network_.host(node).stored().records)
      if (each.kind == record_kind::held_version)
        content[each.name] = {each.version, each.value};
    return content;
  }

  seeded_random random_;
  cluster_counters& counters_;
  /// All hosts, members or not.
  std::size_t n_;
  bool has_changes_;
  cluster_network network_;
  cluster_clients clients_;
  member_changes changes_;
  std::size_t batch_bytes_;
  std::uint64_t steps_between_cuts_;
  std::uint64_t steps_between_crashes_;
  std::uint64_t steps_between_syncs_;
  std::uint64_t steps_between_late_ones_;
  bool may_lose_more_;
  std::size_t first_wrong_clock_ = random_.below(n_);
  bool has_accepted_loss_ = false;
  bool is_recovering_ = false;
  bool makes_mistakes_;
  operator_mistakes mistakes_;
  static constexpr std::uint64_t starved = 0;
  std::vector<std::uint64_t> pace_;
  /// Its disk syncs nothing, if there is a node of that number.
  std::size_t hung_ = n_;
  /// Nobody hears this node, if there is one of that number.
  std::size_t muted_ = n_;
  std::vector<place> places_;
  std::string fault_;
  std::string clash_;
};

} // namespace

std::string simulate_cluster(std::size_t nodes, std::uint64_t seed, cluster_counters& counters,
                             cluster_fault fault) {
  return cluster_simulator{nodes, seed, counters, fault}.run();
}

} // namespace onetrip::sim
