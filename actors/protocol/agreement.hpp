// How the updates of one register are agreed on: CASPaxos (Rystsov, 2018) beside `cumulative`.
//
// An update first reads the register. The proposer applies it to the newer of that and the state
// last accepted, and once that is chosen, writes the result to the register. Reads and plain writes
// know nothing of this. docs/algorithm.md has the reasons.

#pragma once

#include "actors/protocol/outbox.hpp"
#include "actors/protocol/quorum.hpp"
#include "actors/protocol/sweep_rules.hpp"
#include "actors/protocol/update_rule.hpp"

#include <map>

namespace onetrip {

struct agreed_state {
  value_found content;
  /// For each proposer, the ballot at which its last updates were applied.
  std::vector<ballot> done;
  era_id era = 0;
  sweep_number sweep = 0;

  value encoded() const;

  /// The blank state for "absent". Throws for other bytes that are none, since to go on without a
  /// state could give a wrong answer.
  static agreed_state decoded(const value& bytes);
};
ONETRIP_FIELDS(agreed_state, x.content, x.done, x.era, x.sweep)

/// What a proposal depends on, beside its register.
struct occasion {
  era_id era = 0;
  /// It must be that of the PREPARE, too.
  sweep_number sweep = 0;
  sweep_rules rules = {};
};

/// A vote may be sent once a restart cannot take back what it says.
struct acceptor {
  ballot promised;
  ballot accepted;
  value state;

  vote on_prepare(const prepare_message& message);
  vote on_accept(const accept_message& message);
};

/// A node's updates of one register. All that wait go into one proposal.
class proposer {
public:
  struct decision {
    /// To be written to the register. The replies hold once that is stable.
    value_found chosen;
    std::map<operation_id, reply_body> replies;
  };

  /// Among at most 63.
  explicit proposer(const membership& members) : members_(members) {}

  /// `read` is the result of a read that began after the update did.
  void add(operation_id operation, update wanted, const value_found& read);

  /// Ends any earlier round. `own` is this node's acceptor, which must get the message too.
  prepare_message prepare(ballot next, const acceptor& own);

  void on_promise(process_id from, const promise_message& message);

  /// It has a quorum's promises, and updates.
  bool may_propose() const { return phase_ == phase::preparing && has_quorum() && !is_empty(); }

  /// It drops a value of another era, which may rest on a write that is lost, and one of an old
  /// sweep, whose deletion may be forgotten.
  accept_message propose(const occasion& now = {});

  std::optional<decision> on_accepted(process_id from, const accepted_message& message);

  /// The round may still succeed, but nobody should count on that.
  void on_refusal(const refusal_message& message) { is_beaten_ |= message.ballot == ballot_; }

  /// For votes that must count no more.
  void end_round() { phase_ = phase::idle; }

  bool needs_round() const { return phase_ == phase::idle || is_beaten_; }

  ballot current_ballot() const { return ballot_; }

  /// Once an ACCEPT has had it, another proposer may carry it on.
  effect effect_of(operation_id operation) const;

  void abandon(operation_id operation);

  bool is_empty() const { return updates_.empty(); }

  /// All that can change. The explorer takes two proposers for one if these are equal.
  auto fields() const {
    return std::tie(updates_, read_, attempts_, phase_, ballot_, is_beaten_, voters_, highest_,
                    highest_state_, proposed_);
  }

private:
  enum class phase : std::uint8_t { idle, preparing, accepting };

  /// A proposal ends with the update whose results pass this, since each copies its value.
  static constexpr std::size_t max_bytes_of_results = std::size_t{16} << 20U;

  /// Its own vote is always among them: a rebuild relies on that.
  bool has_quorum() const;
  void count(process_id voter) { voters_ |= std::uint64_t{1} << index_of(voter); }

  membership members_;
  std::map<operation_id, update> updates_;
  /// The newest that their reads found.
  value_found read_;
  /// The replies of each ACCEPT so far. One that is never chosen has had no effect.
  std::map<ballot, std::map<operation_id, reply_body>> attempts_;
  phase phase_ = phase::idle;
  ballot ballot_;
  bool is_beaten_ = false;
  std::uint64_t voters_ = 0;
  /// The state of the highest ballot among the promises.
  ballot highest_;
  value highest_state_;
  value_found proposed_;
};

} // namespace onetrip
