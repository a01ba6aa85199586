#pragma once

#include "actors/cluster/formation.hpp"
#include "actors/cluster/peer_feed.hpp"

namespace onetrip {

/// A cluster's node with no CAF, clock or I/O: `cumulative` for each name, and what makes it work
/// over links that break. A link delivers in order until it goes down, and then loses the rest.
class node_core {
public:
  node_core(const membership& members, incarnation own)
    : members_(members), formation_(members, own), registers_(members), peers_(members.n) {}

  /// Replaces any earlier link to the peer. False, with no effect, if it has restarted.
  bool link_up(process_id peer, incarnation theirs);

  void link_down(process_id peer) { at(peer).feed.reset(); }

  /// "When WRITE is received", for each entry.
  void on_write(process_id from, const write_batch& batch);

  /// "When READ is received". False if the peer floods us, and its link should be closed.
  bool on_read(process_id from, read_batch batch);

  /// "When STATE is received", for each entry.
  void on_state(process_id from, const state_batch& batch);

  void on_receipt(process_id from, const write_receipt& receipt);
  void on_roster(process_id from, const roster& theirs);

  /// The request must be valid, and for an owned name's write this must be the owner.
  void submit(operation_id id, named_request request) {
    operations_.submit(id, std::move(request));
  }

  named_reply give_up(operation_id id) { return operations_.give_up(id); }

  /// Starts what was submitted, unless there is no majority to ask. Returns what has ended.
  std::vector<operation_table::reply> advance();

  /// The next messages for a linked peer.
  std::vector<node_message> take_messages(process_id peer, std::size_t batch_bytes);

  bool has_messages(process_id peer) const;

  /// All nodes have met.
  bool is_formed() const { return formation_.is_serving(); }

  cluster_epoch epoch() const { return formation_.epoch(); }

  /// Formed, and linked to a majority.
  bool is_serving() const { return is_formed() && linked_nodes() >= members_.quorum_size(); }

  const register_table& registers() const { return registers_; }

  std::size_t pending() const { return operations_.size(); }

private:
  struct peer_state {
    /// Empty while there is no link.
    std::optional<peer_feed> feed;
    /// It has had all our changes up to this one. Only the peer's word moves it.
    change_number acknowledged = 0;
    bool lacks_roster = false;
  };

  peer_state& at(process_id peer) { return peers_.at(index_of(peer)); }
  std::size_t linked_nodes() const;
  void announce_roster();

  membership members_;
  formation formation_;
  register_table registers_;
  operation_table operations_{registers_};
  std::vector<peer_state> peers_;
};

} // namespace onetrip
