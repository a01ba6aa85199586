#pragma once

#include "actors/membership/request_rules.hpp"
#include "messages/payload.hpp"

#include <boost/intrusive/set.hpp>

#include <chrono>
#include <set>
#include <unordered_map>

namespace onetrip {

/// What a request counts for against the limits.
struct request_weight {
  std::size_t bytes = 0;
  std::size_t operations = 0;
};

inline request_weight weight_of(const request_body& request) {
  return {payload_of(request).bytes, operations_in(request)};
}

/// The requests that a node or a client has accepted and not yet answered: within the limits, and
/// each with a time at which to look at it again.
template <class Entry>
class request_book {
public:
  using time_point = std::chrono::steady_clock::time_point;

  /// Why there is no room for a request; empty if there is.
  std::string lack_of_room(request_weight weight) const {
    if (operations_ + weight.operations > max_pending_operations)
      return std::to_string(max_pending_operations) + " operations are pending";
    if (bytes_ + weight.bytes > max_pending_bytes)
      return std::to_string(max_pending_bytes >> 20U) + " MiB of values are pending";
    return {};
  }

  std::uint64_t add(request_weight weight, Entry&& entry, time_point due) {
    bytes_ += weight.bytes;
    operations_ += weight.operations;
    ++last_id_;
    auto& added =
      entries_.emplace(last_id_, slot{last_id_, std::move(entry), due, weight}).first->second;
    by_time_.insert(by_time_.end(), added);
    return last_id_;
  }

  Entry* find(std::uint64_t id) {
    const auto found = entries_.find(id);
    return found != entries_.end() ? &found->second.entry : nullptr;
  }

  void reschedule(std::uint64_t id, time_point due) {
    auto& moved = entries_.at(id);
    if (moved.due == due)
      return;
    by_time_.erase(by_time_.iterator_to(moved));
    moved.due = due;
    by_time_.insert(by_time_.end(), moved);
  }

  Entry take(std::uint64_t id) {
    const auto node = entries_.extract(id);
    auto& taken = node.mapped();
    by_time_.erase(by_time_.iterator_to(taken));
    bytes_ -= taken.weight.bytes;
    operations_ -= taken.weight.operations;
    return std::move(taken.entry);
  }

  time_point next_time() const {
    return by_time_.empty() ? time_point::max() : by_time_.begin()->due;
  }

  /// A request that is due at `now` or earlier.
  std::optional<std::uint64_t> due(time_point now) const {
    if (by_time_.empty() || next_time() > now)
      return std::nullopt;
    return by_time_.begin()->id;
  }

  /// In the order of arrival.
  template <class Predicate>
  std::set<std::uint64_t> ids_where(Predicate matches) const {
    std::set<std::uint64_t> ids;
    for (const auto& [id, each] : entries_)
      if (matches(each.entry))
        ids.insert(id);
    return ids;
  }

private:
  struct slot {
    std::uint64_t id;
    Entry entry;
    time_point due;
    request_weight weight;
    boost::intrusive::set_member_hook<> place = {};

    bool operator<(const slot& other) const { return due < other.due; }
  };

  std::unordered_map<std::uint64_t, slot> entries_;
  boost::intrusive::multiset<
    slot, boost::intrusive::member_hook<slot, boost::intrusive::set_member_hook<>, &slot::place>>
    by_time_;
  std::uint64_t last_id_ = 0;
  std::size_t bytes_ = 0;
  std::size_t operations_ = 0;
};

} // namespace onetrip
