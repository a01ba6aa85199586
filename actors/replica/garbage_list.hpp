#pragma once

#include "messages/standing.hpp"

#include <algorithm>
#include <map>

namespace onetrip {

/// The tombstones and acceptors' records of a node, by their last change, and how far they are
/// ripe.
template <class Entry>
class garbage_list {
public:
  enum class verdict : std::uint8_t { dropped, in_use, too_early };

  void add(change_number change, Entry* entry) {
    entries_.emplace_hint(entries_.end(), change, entry);
  }

  void remove(change_number change) { entries_.erase(change); }

  /// Gives those that were too early another turn, too.
  void ripen(change_number through) {
    ripe_through_ = through;
    seen_through_ = 0;
    has_early_ = false;
  }

  /// For one that was in use.
  void release(change_number change) {
    if (change <= seen_through_ && entries_.contains(change))
      seen_through_ = change - 1;
  }

  /// Offers the ripe ones to `drop`, at most `count` of them, and none after the change `last`.
  template <class Drop>
  void offer(change_number last, std::size_t count, Drop drop) {
    last = std::min(last, ripe_through_);
    for (auto next = entries_.upper_bound(seen_through_);
         count > 0 && next != entries_.end() && next->first <= last;) {
      seen_through_ = next->first;
      const verdict result = drop(*next->second);
      has_early_ |= result == verdict::too_early;
      count -= result == verdict::dropped ? 1 : 0;
      next = result == verdict::dropped ? entries_.erase(next) : std::next(next);
    }
  }

  /// More sweeps would let more go.
  bool has_unripe() const {
    return has_early_ || (!entries_.empty() && entries_.rbegin()->first > ripe_through_);
  }

  std::size_t size() const { return entries_.size(); }

private:
  std::map<change_number, Entry*> entries_;
  change_number ripe_through_ = 0;
  change_number seen_through_ = 0;
  bool has_early_ = false;
};

} // namespace onetrip
