#pragma once

#include "actors/membership/epochs.hpp"
#include "actors/replica/lifetimes.hpp"

#include <map>
#include <set>

namespace onetrip {

/// What a node hears from other nodes across epochs, and how far it has copied their stores.
///
/// A store counts in a later epoch once it has copied all from a sealed majority of the one before,
/// or from any whole store of that epoch. So each store that counts there has all that was ever
/// acknowledged, and no quorum spans two epochs. docs/algorithm.md has the reasons.
///
/// Each call takes this node's own notice.
class handover {
public:
  struct errand {
    std::string to;
    handover_request request;
  };

  /// A store's state for a later epoch.
  struct entry {
    member_state members;
    onetrip::standing standing;
    std::vector<arrived_changes> received;
  };

  /// `is_joining` keeps an empty store from founding a cluster.
  explicit handover(bool is_joining) : is_joining_(is_joining) {}

  void set_file(std::vector<std::string> names) { file_ = std::move(names); }

  /// From a request or a reply.
  void hear(const notice& theirs, const notice& own);

  /// A decision that this node holds itself.
  void note_decided(const configuration& members);

  /// The latest members that are known to be decided, if later than its own.
  const std::optional<configuration>& decided() const { return decided_; }

  /// An empty store that waits to join, and so has no peers.
  bool is_outside(const notice& own) const;

  /// The requests that are due. A member that is not `linked` may be in another epoch, and is asked
  /// now and then. None is for a page unless it `has_room`.
  std::vector<errand> take_errands(const notice& own, const std::set<std::string>& linked,
                                   bool has_room, clock_time now);

  /// As of the last `take_errands`; `clock_time::max()` for never.
  clock_time next_due() const { return next_due_; }

  /// False if its page, if any, must not be taken.
  bool on_reply(const handover_reply& reply, const notice& own);

  /// No reply will come from there.
  void on_failure(const std::string& name);

  /// Whether what an empty store has copied must go, since it is for another change or from a store
  /// that has been retired since.
  bool is_copy_spoilt(const notice& own) const;

  /// The store is now blank. Returns the members that it will copy from, if any.
  std::optional<configuration> begin_copy(const notice& own);

  /// Empty until the store can enter a later epoch.
  std::optional<entry> find_entry(const notice& own) const;

  /// That entry is on disk.
  void note_entered(const notice& own);

  /// Why this node must stop, and on whose word.
  std::pair<refusal, std::string> verdict(const notice& own) const;

  copy_progress progress(const notice& own) const;

  /// The members that it copies for; null if there are none.
  const configuration* goal(const notice& own) const;

  /// Empty if no configuration that it has heard of has one.
  std::string address_of(const std::string& name, const notice& own) const;

private:
  struct contact {
    /// The latest.
    std::optional<notice> heard = std::nullopt;
    /// That of the reply with which the copy last reached the end of its store.
    std::optional<notice> copied = std::nullopt;
    page_request position = {};
    /// The number of the open request, or 0.
    std::uint64_t open = 0;
    std::optional<clock_time> asked_at = std::nullopt;
    /// The next request need not wait.
    bool is_urgent = false;
    /// Empty before the first request has ended.
    std::optional<bool> answers = std::nullopt;
  };

  std::set<std::string> parties(const notice& own) const;
  const notice* newest_planner(const notice& own) const;
  bool is_source(const notice& theirs, const notice& own) const;
  bool is_refuted(const notice& judged, const notice& own) const;
  std::vector<const notice*> copies_for(const configuration& members, const notice& own) const;
  std::optional<entry> entry_to_rebuild(const configuration& members, const notice& own) const;
  entry entry_into(const configuration& members, const std::vector<const notice*>& sources,
                   const notice& own) const;
  std::optional<page_request> next_page_of(const contact& source, const notice& own) const;
  arrived_changes copied_of(const member& source) const;
  void hurry();

  bool is_joining_;
  std::vector<std::string> file_;
  /// It has shown that this node belongs to another cluster than its store does.
  std::string real_member_;
  std::map<std::string, contact> contacts_;
  std::optional<configuration> decided_;
  /// What an empty store's copy is for, and a notice of each store that it has pages of.
  change_id copy_for_ = 0;
  std::map<store_id, notice> copied_stores_;
  /// What the parties have been told of: the epoch, the seal and the plan.
  std::tuple<std::uint64_t, bool, version> told_;
  std::uint64_t last_number_ = 0;
  clock_time next_due_ = clock_time::max();
};

} // namespace onetrip
