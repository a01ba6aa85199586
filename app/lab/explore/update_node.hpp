#pragma once

#include "actors/protocol/agreement.hpp"

namespace onetrip::explore {

using update_replies = std::map<operation_id, reply_body>;

/// A node's part in the agreement on one register.
struct update_node {
  membership members;
  /// Those that are neither chosen nor given up, including the ones yet to come.
  std::uint32_t updates_left = 0;
  std::uint32_t rounds_left = 0;
  onetrip::acceptor acceptor = {};
  onetrip::proposer proposer{members};
  /// What the proposer has.
  std::map<operation_id, update> waiting = {};

  /// As in `update_table`, not once its own acceptor has promised a rival.
  bool may_propose() const {
    return proposer.may_propose() && acceptor.promised == proposer.current_ballot();
  }

  vote vote_on(const proposal& message);

  /// For an update that is chosen or given up.
  void forget(operation_id operation);
};

/// All that one step of a node does to the world.
struct update_outbox {
  /// To all nodes.
  std::optional<onetrip::proposal> proposal;
  /// To the proposer of its ballot.
  std::optional<onetrip::vote> vote;
  /// To the register. Its replies are given when it takes effect.
  std::optional<proposer::decision> write;
  /// Given at once.
  update_replies replies;
};

/// Makes the calls that `update_table` makes. Tests seed faults by overriding them.
class update_driver {
public:
  virtual ~update_driver() = default;

  virtual void add(update_node& node, operation_id operation, const update& wanted,
                   const value_found& read) const;

  virtual void propose(update_node& node, update_outbox& out) const;

  virtual void on_chosen(update_node& node, proposer::decision decided, update_outbox& out) const;

  /// The register has changed, which is nothing to the agreement.
  virtual void on_written(update_node&, const value_found&, update_outbox&) const {}

  void on_vote(update_node& node, process_id from, const vote& message, update_outbox& out) const;
};

} // namespace onetrip::explore
