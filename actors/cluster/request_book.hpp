#pragma once

#include "actors/cluster/names.hpp"

#include <chrono>
#include <set>
#include <unordered_map>

namespace onetrip {

/// The requests that a node or a client has accepted and not yet answered: within the limits, and
/// each with a time at which to look at it again.
template <class Entry>
class request_book {
public:
  using time_point = std::chrono::steady_clock::time_point;

  /// Why there is no room for a request; empty if there is.
  std::string lack_of_room(const named_request& request) const {
    if (operations_ + operations_in(request) > max_pending_operations)
      return std::to_string(max_pending_operations) + " operations are pending";
    if (bytes_ + bytes_in(request) > max_pending_bytes)
      return std::to_string(max_pending_bytes >> 20U) + " MiB of values are pending";
    return {};
  }

  std::uint64_t add(const named_request& request, Entry entry, time_point due) {
    const auto bytes = bytes_in(request);
    bytes_ += bytes;
    operations_ += operations_in(request);
    entries_.emplace(++last_id_, slot{std::move(entry), due, bytes, operations_in(request)});
    by_time_.emplace_hint(by_time_.end(), due, last_id_);
    return last_id_;
  }

  Entry* find(std::uint64_t id) {
    const auto found = entries_.find(id);
    return found != entries_.end() ? &found->second.entry : nullptr;
  }

  void reschedule(std::uint64_t id, time_point due) {
    auto node = by_time_.extract({std::exchange(entries_.at(id).due, due), id});
    node.value().first = due;
    by_time_.insert(std::move(node));
  }

  Entry take(std::uint64_t id) {
    auto taken = std::move(entries_.extract(id).mapped());
    by_time_.erase({taken.due, id});
    bytes_ -= taken.bytes;
    operations_ -= taken.operations;
    return std::move(taken.entry);
  }

  time_point next_time() const {
    return by_time_.empty() ? time_point::max() : by_time_.begin()->first;
  }

  /// A request that is due at `now` or earlier.
  std::optional<std::uint64_t> due(time_point now) const {
    if (by_time_.empty() || next_time() > now)
      return std::nullopt;
    return by_time_.begin()->second;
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
    Entry entry;
    time_point due;
    std::size_t bytes;
    std::size_t operations;
  };

  std::unordered_map<std::uint64_t, slot> entries_;
  std::set<std::pair<time_point, std::uint64_t>> by_time_;
  std::uint64_t last_id_ = 0;
  std::size_t bytes_ = 0;
  std::size_t operations_ = 0;
};

} // namespace onetrip
