#include "app/history/timeline.hpp"

#include <algorithm>

namespace onetrip::history {

timeline::timeline(std::span<const action> actions) {
  marks_.reserve(2 * actions.size());
  for (const auto& each : actions)
    marks_.insert(marks_.end(), {{&each, 0, false}, {&each, 0, true}});
  std::ranges::stable_sort(marks_, {}, [](const mark& each) {
    return std::pair{each.is_end ? each.of->ends : each.of->begins, each.is_end};
  });

  std::vector<std::uint32_t> slot_of(actions.size());
  std::vector<std::uint32_t> free_slots;
  for (std::size_t index = 0; index < marks_.size(); ++index) {
    auto& slot = slot_of[static_cast<std::size_t>(marks_[index].of - actions.data())];
    if (marks_[index].is_end) {
      ends_.push_back(index);
      free_slots.push_back(slot);
    } else if (free_slots.empty()) {
      slot = static_cast<std::uint32_t>(slots_.size());
      slots_.push_back(nullptr);
    } else {
      slot = free_slots.back();
      free_slots.pop_back();
    }
    marks_[index].slot = slot;
  }
}

void timeline::seek(std::size_t end) {
  const auto target = end < ends() ? ends_[end] : marks_.size();
  while (next_mark_ < target) {
    const auto& passed = marks_[next_mark_++];
    slots_[passed.slot] = passed.is_end ? nullptr : passed.of;
  }
  while (next_mark_ > target) {
    const auto& undone = marks_[--next_mark_];
    slots_[undone.slot] = undone.is_end ? undone.of : nullptr;
  }
}

} // namespace onetrip::history
