#pragma once

#include "actors/protocol/outbox.hpp"

#include <chrono>
#include <map>
#include <set>

namespace onetrip {

/// The operations that a process has accepted and not yet answered, in the order of arrival.
template <class Promise>
class operation_queue {
public:
  using time_point = std::chrono::steady_clock::time_point;

  /// A protocol looks at each of its waits after each message, so it gets few at a time.
  static constexpr std::size_t max_started = 64;

  struct operation {
    operation_kind kind;
    onetrip::value value;
    time_point deadline;
    Promise promise;
  };

  std::size_t size() const { return operations_.size(); }

  void push(operation accepted) {
    const operation_id id{++last_id_};
    deadlines_.emplace(accepted.deadline, id);
    operations_.emplace_hint(operations_.end(), id, std::move(accepted));
  }

  /// The oldest operation not yet started, which now counts as started; null if it must wait.
  const std::pair<const operation_id, operation>* start_next() {
    const auto next = operations_.upper_bound(last_started_);
    if (next == operations_.end() || started_ == max_started)
      return nullptr;
    last_started_ = next->first;
    ++started_;
    return &*next;
  }

  /// Removes an operation so that it can be answered.
  operation take(operation_id id) {
    auto taken = std::move(operations_.at(id));
    deadlines_.erase({taken.deadline, id});
    operations_.erase(id);
    if (id <= last_started_)
      --started_;
    return taken;
  }

  time_point next_deadline() const {
    return deadlines_.empty() ? time_point::max() : deadlines_.begin()->first;
  }

  /// An operation whose deadline is `now` or earlier.
  std::optional<operation_id> overdue(time_point now) const {
    if (deadlines_.empty() || next_deadline() > now)
      return std::nullopt;
    return deadlines_.begin()->second;
  }

private:
  std::map<operation_id, operation> operations_;
  std::set<std::pair<time_point, operation_id>> deadlines_;
  std::uint64_t last_id_ = 0;
  operation_id last_started_{};
  std::size_t started_ = 0;
};

} // namespace onetrip
