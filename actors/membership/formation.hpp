// This folder says who the nodes are and which stores count, with no CAF, clock or I/O.

#pragma once

#include "actors/membership/life_check.hpp"
#include "actors/membership/refusal.hpp"
#include "actors/protocol/quorum.hpp"
#include "messages/commit.hpp"

#include <utility>

namespace onetrip {

/// What to do with a second link to a node.
struct challenge_verdict {
  /// Both are false while the process behind the first has yet to answer.
  bool replaces = false;
  refusal refused = refusal::none;
};

/// Decides which stores belong to the cluster, and when a new one may count in quorums.
///
/// A new store is a candidate: it copies, and changes nothing. Once it has copied from all, and at
/// most t stores are new, they put it on their rosters in the place of the former. It is whole when
/// all have stamped the roster that it has itself, and it has copied the rest. If no store knows of
/// an era, they found one. docs/algorithm.md has the reasons.
class formation {
public:
  /// A store that enters a later epoch goes on with the start that it has.
  formation(const membership& members, store_state stored, start_id start,
            format_number known_format, bool may_found = true);

  /// For each record of the store, in order, before anything else.
  void note_restored(change_number change);

  /// `own_last_change` is that of our store. After a refusal the peer counts as unlinked.
  void on_stamp(process_id peer, const stamp& theirs, change_number own_last_change);

  /// For the stamp on a further link to a node. Ask again whenever there has been news.
  challenge_verdict judge_challenger(process_id peer, const stamp& theirs,
                                     change_number own_last_change);

  void on_changes(process_id peer, change_number complete_through, bool is_last);

  /// For a link that has ended, or been replaced.
  void reset_link(process_id peer);

  /// Begins an era with the stores that are linked. `lacks` must have been looked at.
  void accept_loss();

  bool may_accept_loss() const { return own_.phase != store_phase::whole; }

  void enter_sweep(entered_sweep next) {
    if (next.number > own_.sweep.number)
      own_.sweep = next;
  }

  /// For an empty store that is about to copy from another epoch.
  void take_newest_format() { own_.format = known_format_; }

  const std::vector<arrived_changes>& received() const { return received_; }

  /// With the one that is running, which may not be on disk yet.
  const std::vector<store_start>& starts() const { return own_.starts; }

  bool is_entering_sweep() const { return own_.sweep != saved_.sweep; }

  /// On this link, we have had all that the peer held at that change.
  std::optional<change_number> copied_through(process_id peer) const {
    return peers_.at(index_of(peer)).copied_through;
  }

  /// The nodes whose stores have left the roster since the last call.
  std::vector<process_id> take_lost() { return std::exchange(lost_, {}); }

  bool has_unsaved() const { return own_ != saved_; }
  void fill(commit& next);
  void finish_commit();

  stamp stamp_for(process_id peer, change_number own_last_change) const;

  /// The last word on a link that is refused, from which the other side can tell whether to stop.
  stamp farewell_to(process_id peer, refusal reason, start_id theirs,
                    change_number own_last_change) const;

  /// Raised whenever `stamp_for` has news.
  std::uint64_t edition() const { return edition_; }

  /// What is on disk, and so all that anyone may be told.
  const standing& saved() const { return saved_; }

  bool is_whole() const { return saved_.phase == store_phase::whole; }

  /// The last stamp on this link; null if there is none, or if the peer was refused.
  const stamp* heard_from(process_id peer) const;

  refusal refusal_of(process_id peer) const { return peers_.at(index_of(peer)).refused; }

  /// That of the process which was refused.
  start_id refused_start(process_id peer) const { return peers_.at(index_of(peer)).refused_start; }

  /// It is linked, with a store that has not taken the place of the one on our roster.
  bool has_candidate(process_id peer) const;

  /// We take its registers.
  bool listens_to(process_id peer) const { return peers_.at(index_of(peer)).is_listened_to; }

  /// The peer is not linked, or not yet in our era.
  bool lacks(process_id peer) const;

  /// The peer must be linked before this store can be whole.
  bool needs(process_id peer) const;

  /// All are linked, and still only `accept_loss` can make this store whole.
  bool has_lost_too_much() const;

  /// The peer is not known to run a release that could take the next format.
  bool holds_up_upgrade(process_id peer) const;

  /// How much of the others' stores it has copied, from 0 to 100.
  std::uint8_t copied_percent() const;

private:
  struct peer_state {
    std::optional<stamp> heard = std::nullopt;
    refusal refused = refusal::none;
    start_id refused_start = 0;
    bool is_listened_to = false;
    std::optional<change_number> copied_through = std::nullopt;
    life_check life = {};
    /// The start that another node is linked to in its place.
    start_id rival = 0;
  };

  refusal judge(process_id peer, const stamp& theirs, change_number own_last_change) const;
  void refuse(process_id peer, refusal reason, const stamp& theirs);
  void enrol_those_due();
  void compare_links();
  void compare_link(process_id node, const linked_process& theirs);
  void update_news();
  void choose_era();
  std::size_t whole_stores_in(const era& which) const;
  void join(const standing& theirs);
  void inherit_retired(const standing& theirs);
  void enrol(process_id peer, store_id store);
  void retire(process_id node, store_id store);
  void list_as_retired(process_id node, store_id store);
  void forget_store_of(process_id node);
  void refuse_misfits();
  void conclude();
  void take_latest_sweep();
  void upgrade();
  void listen();
  bool is_candidate() const;
  bool are_all_linked() const;
  bool all_agree() const;
  bool has_copied_all() const;
  bool has_enough_whole_stores() const;
  store_id own_store() const { return own_.roster.at(index_of(members_.self)); }

  membership members_;
  format_number known_format_;
  bool may_found_;
  standing own_;
  standing saved_;
  std::optional<standing> saving_;
  std::vector<arrived_changes> received_;
  std::vector<peer_state> peers_;
  std::vector<process_id> lost_;
  /// As the stamps have them.
  std::vector<linked_process> links_;
  bool is_candidate_ = false;
  std::uint64_t edition_ = 1;
};

} // namespace onetrip
