#pragma once

#include "app/history/action.hpp"

#include <span>

namespace onetrip::history {

/// Walks to and fro over the ends of actions, and knows which actions are open at each. An action
/// holds a slot while it is open, so a set of open actions takes a bit for each slot, however long
/// the history is.
class timeline {
public:
  /// The actions must all end, and must outlive this.
  explicit timeline(std::span<const action> actions);

  /// Moves to just before the end with this index; `ends()` is past the last.
  void seek(std::size_t end);

  std::size_t ends() const { return ends_.size(); }

  /// The slot of the action that ends next.
  std::size_t ending_slot() const { return marks_[next_mark_].slot; }

  /// Null for a free slot.
  const std::vector<const action*>& slots() const { return slots_; }

  std::size_t bytes() const { return marks_.size() * sizeof(mark) + ends() * sizeof(std::size_t); }

private:
  struct mark {
    const action* of = nullptr;
    std::uint32_t slot = 0;
    bool is_end = false;
  };

  std::vector<mark> marks_;
  /// Indexes of `marks_`.
  std::vector<std::size_t> ends_;
  std::size_t next_mark_ = 0;
  std::vector<const action*> slots_;
};

} // namespace onetrip::history
