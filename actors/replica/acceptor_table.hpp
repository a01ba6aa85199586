#pragma once

#include "actors/protocol/agreement.hpp"
#include "actors/replica/register_table.hpp"

#include <deque>

namespace onetrip {

/// Votes on their way to one proposer. Each waits for the commit that it rests on.
class vote_queue {
public:
  void add(vote_entry entry, std::uint64_t commit, std::uint64_t commits_finished) {
    if (commit <= commits_finished)
      ready_.push_back(std::move(entry));
    else
      unsaved_.emplace_back(commit, std::move(entry));
  }

  void on_saved(std::uint64_t commits_finished) {
    for (; !unsaved_.empty() && unsaved_.front().first <= commits_finished; unsaved_.pop_front())
      ready_.push_back(std::move(unsaved_.front().second));
  }

  bool has_ready() const { return !ready_.empty(); }

  vote_entry take() {
    auto first = std::move(ready_.front());
    ready_.pop_front();
    return first;
  }

  std::size_t size() const { return ready_.size() + unsaved_.size(); }

private:
  std::deque<vote_entry> ready_;
  std::deque<std::pair<std::uint64_t, vote_entry>> unsaved_;
};

/// A node's acceptor for each name.
///
/// A promise costs no commit. The store has a ceiling for all ballots that were promised, and after
/// a restart or a rebuild, every name counts as promised up to there.
class acceptor_table {
public:
  /// Another proposer, which has a promise that it has not used yet.
  struct rival {
    process_id node{};
    clock_time since{};
  };

  acceptor_table(const membership& members, register_table& registers)
    : self_(members.self), registers_(registers) {}

  /// After the store's records have been restored or copied, and before any proposal.
  void note_restored();

  /// An acceptor's record from a peer, for a new store or a new epoch.
  void on_copy(const write_entry& entry);

  void on_proposal(const proposal_entry& entry, vote_queue& votes);

  /// Promises what is open at a peer, so that this node lets that rival finish too.
  void note_refusal(const std::string& name, const refusal_message& refusal);

  acceptor of(const std::string& name) const;

  /// Above all that this node has heard of, by more the more often its proposer has lost.
  ballot next_ballot(std::uint64_t losses, const acceptor& own);

  std::optional<rival> rival_at(const std::string& name) const;

  /// Nobody need wait for that node's proposals any more.
  void on_link_down(process_id peer);

  /// Forgets promises that were never used, by raising the floor over them.
  void forget_old_promises();

private:
  struct open_promise {
    onetrip::ballot ballot;
    /// Empty if its proposer is gone.
    std::optional<clock_time> since;
  };

  const std::string& key_of(const std::string& name) const;
  acceptor acceptor_at(const std::string& name, const open_promise* open) const;
  void raise_floor(std::uint64_t number);

  process_id self_;
  register_table& registers_;
  /// Those above the accepted ballot.
  std::unordered_map<std::string, open_promise> promises_;
  /// All ballots up to this number count as promised.
  std::uint64_t floor_ = 0;
  std::uint64_t highest_number_ = 0;
  std::uint64_t ceiling_ = 0;
  std::uint64_t ceiling_commit_ = 0;
  clock_time last_sweep_{};
  /// Spares each look-up an allocation.
  mutable std::string key_;
};

} // namespace onetrip
