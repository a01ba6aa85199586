#pragma once

#include "actors/membership/change_steps.hpp"
#include "app/lab/cluster_sim/cluster_clients.hpp"

#include <functional>

namespace onetrip::sim {

struct change_counters {
  std::uint64_t planned = 0;
  std::uint64_t called_off = 0;
  std::uint64_t completed = 0;
  /// Commands that were refused, since another change was under way.
  std::uint64_t rivals = 0;
  std::uint64_t removed_nodes = 0;
  std::uint64_t returns = 0;
};

/// An operator who changes the members, with commands that die, race each other, and act on what
/// the nodes said some time ago.
class member_changes {
public:
  member_changes(cluster_network& network, cluster_clients& clients, seeded_random& random,
                 change_counters& counters, std::size_t founders);

  /// Draws new members, starts those who join, and runs a command. None may be under way.
  void begin(const std::function<bool(const std::vector<std::size_t>&)>& can_serve);

  /// One step of a command, or another event of the change that is under way.
  void step();

  /// The same with no faults. False if there is nothing to do.
  bool push_on();

  /// Until a majority of the new members have whole stores.
  bool is_under_way() const { return !wanted_.empty(); }

  /// The hosts before the change that is under way, and after it.
  const std::vector<std::size_t>& members() const { return members_; }
  const std::vector<std::size_t>& wanted() const { return wanted_; }

  std::uint64_t epoch() const { return epoch_; }

  bool is_member(std::size_t host) const { return std::ranges::count(members_, host) > 0; }

  /// The node has said that it was removed, and exits.
  void on_removed(std::size_t host);

  /// A removed node is started again on its folder.
  void bring_back(std::size_t host);

  /// An empty one, with the cluster file that the host has.
  simulated_node::disk new_disk(std::size_t host);

  /// Empty unless two changes have been decided for one epoch, or a member was told to stop.
  const std::string& fault() const { return fault_; }

private:
  struct command {
    /// Empty to call off.
    std::optional<change_order> order;
    /// What it has found that it should do, and has yet to send.
    std::optional<change_step> next = std::nullopt;
  };

  change_order order_for(const std::vector<std::size_t>& hosts);
  std::vector<notice> survey(bool is_complete);
  /// False once it has ended.
  bool run(command& running, bool is_complete);
  void note_decisions(const std::vector<notice>& notices);
  void end_if_settled();

  cluster_network& network_;
  cluster_clients& clients_;
  seeded_random& random_;
  change_counters& counters_;
  std::vector<std::size_t> members_;
  std::vector<std::size_t> wanted_;
  std::vector<command> commands_;
  /// By epoch.
  std::map<std::uint64_t, configuration> decided_;
  std::uint64_t epoch_ = 0;
  change_id last_change_ = 0;
  std::string fault_;
};

} // namespace onetrip::sim
