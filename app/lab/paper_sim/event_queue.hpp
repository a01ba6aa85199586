#pragma once

#include <chrono>
#include <cstdint>
#include <queue>
#include <vector>

namespace onetrip::sim {

/// Virtual time. Its order is total, so it does not depend on the standard library's heap.
template <class Event>
class event_queue {
public:
  std::chrono::nanoseconds now() const { return now_; }

  std::size_t size() const { return heap_.size(); }

  /// Of two events at one time, the one with the lower rank comes first.
  void push(std::chrono::nanoseconds time, std::uint32_t rank, Event event) {
    if (free_slots_.empty()) {
      free_slots_.push_back(static_cast<std::uint32_t>(slots_.size()));
      slots_.emplace_back();
    }
    const auto slot = free_slots_.back();
    free_slots_.pop_back();
    slots_[slot] = std::move(event);
    heap_.emplace(time.count(), std::uint64_t{rank} << 32U | slot);
  }

  /// Moves the clock to the next event.
  Event pop() {
    const auto slot = static_cast<std::uint32_t>(heap_.top().second);
    now_ = std::chrono::nanoseconds{heap_.top().first};
    heap_.pop();
    free_slots_.push_back(slot);
    return std::move(slots_[slot]);
  }

private:
  /// The time, then the rank and the slot. Events stay outside, so that the heap moves little.
  using entry = std::pair<std::int64_t, std::uint64_t>;

  std::priority_queue<entry, std::vector<entry>, std::greater<>> heap_;
  std::vector<Event> slots_;
  std::vector<std::uint32_t> free_slots_;
  std::chrono::nanoseconds now_{};
};

} // namespace onetrip::sim
