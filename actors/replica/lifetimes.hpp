#pragma once

#include "actors/protocol/quorum.hpp"
#include "messages/lifetime.hpp"

#include <boost/container/small_vector.hpp>

#include <chrono>
#include <optional>

namespace onetrip {

/// On a node's own clock, which may be wrong.
using clock_time = std::chrono::microseconds;

struct node_time {
  /// It does not follow the time of day when that is set.
  clock_time now{};
  /// Makes a `clock_time` into the time since 1970, which means the same after a restart.
  std::chrono::microseconds to_time_of_day{};
};

/// What a node knows of the lifetimes of one register's recent versions.
///
/// A lifetime ends here a whole term after this node first heard of it, or when t + 1 peers say so.
/// With a right clock that is never early. It is over once t + 1 nodes say so, since one of those
/// has a right clock.
class lifetimes {
public:
  enum class standing : std::uint8_t {
    alive,
    /// It has just ended for some, and the others may be about to say the same.
    in_doubt,
    over,
  };

  explicit lifetimes(const membership& members) : members_(members) {}

  /// `told.end` counts only with a `peer`, as what is left there.
  void note(version of, const lifetime& told, std::optional<process_id> peer, clock_time now);

  void restore(version of, const lifetime& stored, const node_time& time);

  /// Each of these is empty for a version that has none.
  std::optional<lifetime> for_store(version of, const node_time& time);
  std::optional<lifetime> for_peer(version of, clock_time now) const;
  /// With the end on which enough nodes will agree, and never over.
  std::optional<lifetime> for_client(version of, clock_time now) const;
  std::optional<clock_time> own_end(version of) const;

  standing judge(version of, clock_time now);

  /// Its stored end is from before the peers had spoken.
  bool has_unsaved_end(version of) const;

  /// Forgets those of versions before `oldest`.
  void forget_before(version oldest);

  /// Keeps only this node's own ends, since the others' places have changed.
  void change_members(const membership& members);

  bool is_empty() const { return lives_.empty(); }

private:
  static constexpr clock_time unknown = clock_time::max();

  /// It belongs to the versions from `first` to `last`, which differ only in their steps.
  struct life {
    version first;
    version last;
    std::uint64_t term = 0;
    std::chrono::milliseconds date = {};
    /// By node: when it ends there.
    boost::container::small_vector<clock_time, 3> ends = {};
    clock_time stored_end = unknown;
    /// A bit for each node that says it is over.
    std::uint64_t witnesses = 0;
    clock_time doubted_until{};
    /// Its end here rests on the time of day.
    bool is_restored = false;

    lifetime ending_at(std::uint64_t end) const { return {term, first.step, end, date}; }
  };

  life& find_or_add(version of, const lifetime& told, clock_time end);
  life* find(version of);
  const life* find(version of) const;
  void note_word(life& judged, process_id node, bool is_over, clock_time now) const;
  void correct_early_end(life& restored) const;
  bool is_near_a_further_end(const life& judged, clock_time now) const;
  void begin_doubt(life& judged, clock_time now) const;
  bool is_silent_peer(const life& judged, std::size_t node) const;
  clock_time end_here(const life& each) const { return each.ends[index_of(members_.self)]; }
  clock_time agreed_end(const life& each, bool counts_own) const;

  membership members_;
  /// In place for the usual case, since each pointer to follow is a miss of the cache.
  boost::container::small_vector<life, 2> lives_;
};

} // namespace onetrip
