#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <span>
#include <string_view>
#include <vector>

namespace onetrip::explore {

/// The visited states, as runs of words, numbered in the order of discovery. That order is the
/// queue of a breadth-first search. A node-based set would take twice the memory.
class state_set {
public:
  using words = std::span<const std::uint32_t>;

  std::uint32_t size() const { return static_cast<std::uint32_t>(starts_.size()); }

  words operator[](std::uint32_t index) const {
    return {starts_[index] + header_words, starts_[index][0]};
  }

  /// The state from which this one was first reached.
  std::uint32_t parent_of(std::uint32_t index) const { return starts_[index][1]; }

  /// False if it was there already.
  bool insert(words state, std::uint32_t parent) {
    if (2 * starts_.size() >= table_.size())
      grow();
    auto& slot = slot_for(state);
    if (slot != 0)
      return false;
    if (blocks_.empty() || blocks_.back().size() + header_words + state.size() > block_words)
      blocks_.emplace_back().reserve(std::max(block_words, header_words + state.size()));
    auto& block = blocks_.back();
    starts_.push_back(block.data() + block.size());
    block.insert(block.end(), {static_cast<std::uint32_t>(state.size()), parent});
    block.insert(block.end(), state.begin(), state.end());
    slot = size();
    return true;
  }

  /// With the table at its next size, so that a limit holds while it grows.
  std::size_t bytes() const {
    return (blocks_.size() * block_words + 2 * table_.size()) * sizeof(std::uint32_t)
           + starts_.size() * sizeof(void*);
  }

private:
  static constexpr std::size_t header_words = 2;
  static constexpr std::size_t block_words = std::size_t{1} << 16U;

  /// The slot that holds the state, or the empty one where it belongs.
  std::uint32_t& slot_for(words state) {
    const std::string_view bytes{reinterpret_cast<const char*>(state.data()), state.size_bytes()};
    for (auto at = std::hash<std::string_view>{}(bytes);; ++at) {
      auto& slot = table_[at & (table_.size() - 1)];
      if (slot == 0 || std::ranges::equal((*this)[slot - 1], state))
        return slot;
    }
  }

  void grow() {
    const auto slots = std::max<std::size_t>(1024, 2 * table_.size());
    table_ = std::vector<std::uint32_t>{};
    table_.resize(slots);
    for (std::uint32_t index = 0; index < size(); ++index)
      slot_for((*this)[index]) = index + 1;
  }

  /// No block ever reallocates, so pointers into them stay valid.
  std::vector<std::vector<std::uint32_t>> blocks_;
  std::deque<const std::uint32_t*> starts_;
  /// Open addressing; a slot has a state's number plus one.
  std::vector<std::uint32_t> table_;
};

} // namespace onetrip::explore
