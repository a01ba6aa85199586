#pragma once

#include "app/lab/cluster_sim/member_changes.hpp"

namespace onetrip::sim {

struct mistake_counters {
  std::uint64_t wrong_folders = 0;
  std::uint64_t restored_copies = 0;
  std::uint64_t doubles = 0;
};

/// Starts nodes on empty folders and on old copies, and runs doubles beside them. It makes one
/// mistake at a time, on any number of nodes, and undoes it.
class operator_mistakes {
public:
  operator_mistakes(cluster_network& network, cluster_clients& clients, member_changes& changes,
                    seeded_random& random, mistake_counters& counters)
    : network_(network), clients_(clients), changes_(changes), random_(random), counters_(counters),
      places_(network.size()) {}

  /// `may_begin` says that no disk is lost, and that the members do not change.
  void step(std::size_t node, std::size_t peer, bool may_begin);

  /// Until all is undone and all nodes count on each other again.
  bool is_under_way() const { return is_under_way_; }

  /// The node's store is not, or may no longer be, its real one.
  bool touches(std::size_t node) const { return places_[node].is_touched; }

  /// The witness could tell, and stays away until the copy has as many changes as its
  /// original.
  bool keeps_away(std::size_t copy, std::size_t witness) const;

  /// A copy has run that not all peers could tell from the original, so answers may have been
  /// wrong.
  bool has_gone_unseen() const { return has_gone_unseen_; }

  /// For a store that is refused: the operator tries the node's other folder. False if there is
  /// none.
  bool try_other_folder(std::size_t node);

  void undo_all();

  /// Empty unless a node has fallen for a mistake that it could tell.
  const std::string& fault() const { return found_; }

private:
  struct place {
    std::optional<simulated_node::disk> snapshot;
    /// The folder that it does not run on.
    std::optional<simulated_node::disk> other;
    bool runs_on_wrong_folder = false;
    bool is_touched = false;
    /// The peers that have had changes which the restored copy lacks.
    std::vector<std::size_t> witnesses;
  };

  std::size_t place_of(std::size_t node) const;
  bool do_all_count() const;
  void start_on(std::size_t node, simulated_node::disk stored);
  void start_on_empty_folders(std::size_t spared);
  void restore_snapshot(std::size_t node);
  void knock_as_double(std::size_t node, std::size_t peer);
  void undo(std::size_t node);

  cluster_network& network_;
  cluster_clients& clients_;
  member_changes& changes_;
  seeded_random& random_;
  mistake_counters& counters_;
  std::vector<place> places_;
  bool is_under_way_ = false;
  bool has_gone_unseen_ = false;
  std::string found_;
};

} // namespace onetrip::sim
