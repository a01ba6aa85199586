#pragma once

#include "tests/soak/load.hpp"

namespace onetrip::soak {

/// Paused and cut off like any other, but never killed, so that its leaks add up. Being in the
/// middle, it dials some peers and is dialled by others.
inline constexpr std::size_t survivor = node_count / 2;

/// Harms the nodes in rounds. The seed alone decides the faults and their order; their timing is
/// the machine's too.
class nemesis {
public:
  struct count {
    std::uint64_t inflicted = 0;
    /// Those that lasted until the node's status showed them. The others are too brief to be sure.
    std::uint64_t seen = 0;
  };

  /// So many rounds have each kind of round, and see each kind of fault.
  static constexpr std::size_t rounds_in_a_cycle = 8;

  nemesis(faulty_nodes& nodes, load& clients, std::uint64_t seed)
    : nodes_(nodes), clients_(clients), random_(seed) {}

  /// Ends with all nodes whole and all clients at work, so that lost stores never add up.
  void run_round();

  /// Kills these nodes together, and starts them again.
  void restart(const node_set& victims);

  std::size_t rounds() const { return rounds_; }

  count count_of(fault_kind kind) const { return counts_.at(static_cast<std::size_t>(kind)); }

private:
  void outage();
  void storm();
  void blackout();
  void mistakes();
  void change_members();

  fault draw(fault_kind kind, std::size_t node);
  void inflict(const fault& harm);
  void inflict_until_seen(const fault& harm);
  void heal_in_any_order(std::vector<fault> faults);
  void wait_for_burst();

  faulty_nodes& nodes_;
  load& clients_;
  seeded_random random_;
  /// Outages deal from it, so that no kind is left to chance.
  std::vector<fault_kind> deck_;
  std::size_t rounds_ = 0;
  std::array<count, fault_kind_count> counts_{};
};

} // namespace onetrip::soak
