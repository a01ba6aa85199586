#pragma once

#include "app/lab/cluster_sim/cluster_simulator.hpp"

#include <algorithm>

namespace onetrip::sim {

/// One seed's run: steps among faults, then a recovery, and then the verdict.
class cluster_run {
public:
  cluster_run(std::size_t nodes, std::uint64_t seed, cluster_counters& counters,
              cluster_fault fault);

  std::string run();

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

  bool is_intact(std::size_t node) {
    return is_whole(node) && !places_[node].is_lost && !mistakes_.touches(node)
           && network_.host(node).known_format() == newest_format && has_arrived(node);
  }

  /// It is in the latest epoch.
  bool has_arrived(std::size_t node) {
    return network_[node].is_linking()
           && network_[node].members().current.epoch == changes_.epoch();
  }

  bool is_needed(std::size_t node) const {
    return changes_.is_member(node) || std::ranges::count(changes_.wanted(), node) > 0;
  }

  bool is_whole(std::size_t node) {
    return network_.host(node).stored().state.standing.phase == store_phase::whole;
  }

  // In cluster_simulator.cpp.
  void change_members(std::size_t node);
  /// The others stand still, whatever they are in the middle of.
  void check_lone_majority(std::size_t first);
  bool begin_commit(std::size_t node);
  void check_upgrade(std::size_t node);
  void take_step(std::size_t node, std::size_t peer);
  bool run_errand(std::size_t node);
  bool sync(std::size_t node);
  /// The next write would hide such a pair, mostly before any read has met both.
  void compare_disks(std::size_t node, std::size_t other);
  /// A node that learns that its store is retired exits, and its operator empties the folder.
  bool deliver(std::size_t from, std::size_t to);
  /// One step of each of these nodes, and of each link between them. False if there was none to
  /// take. The link `late`, if there is one of that number, mostly stands still.
  bool move_all(const std::vector<std::size_t>& nodes, bool redials_after_refusal,
                std::optional<std::size_t> late = std::nullopt);
  std::map<std::string, std::pair<version, value>> content_of(std::size_t node);

  // In cluster_faults.cpp.
  void inject_faults(std::size_t node, std::size_t peer);
  /// The same minority throughout a run, by a day or by about a lifetime.
  void jump_clock();
  /// A link delivers at one turn in so many.
  std::uint64_t draw_pace();
  /// Among faults, sweeps are slow. This ends in the middle of one, at the latest with the first
  /// tombstone that goes.
  void hurry_sweeps();
  /// The earlier release does not start on a migrated store.
  void upgrade_or_go_back(std::size_t node);
  void change_release(std::size_t node, format_number known_format);
  void crash(std::size_t node);
  /// Chance alone seldom leaves a version with one node that the others then do not hear from.
  void say_last_words(std::size_t node);
  void lose_disk(std::size_t node);
  void remove_refused_store(std::size_t node);
  void restart(std::size_t node, simulated_node::disk stored);
  /// Never the last whole store: that would look like a first start.
  bool may_lose_disk(std::size_t node);
  /// The manual forbids it, but while all other stores are whole it must do no harm.
  bool may_get_former_disk(std::size_t node);
  bool has_loss_to_accept(std::size_t node);
  void accept_loss(std::size_t node);

  // In cluster_recovery.cpp.
  /// With no more faults, and an operator who does what the nodes ask for.
  std::string recover();
  /// False if there was nothing to do.
  bool help();
  bool settle();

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

} // namespace onetrip::sim
