// This folder tries every schedule of a small system.

#pragma once

#include "app/lab/explore/transcript.hpp"
#include "app/lab/explore/update_exploration.hpp"

namespace onetrip::explore {

struct limits {
  std::uint64_t states = 1'000'000'000;
  std::uint64_t mebibytes = 2048;
  std::chrono::nanoseconds time = std::chrono::minutes{1};
};

struct result {
  /// Empty if the search ended at a limit and found no conflict.
  std::optional<bool> atomic;
  /// Every state was visited.
  bool is_complete = false;
  /// "states", "memory" or "time", if that ended the search.
  std::string_view limit_reached;
  std::uint64_t states = 0;
  std::uint64_t histories = 0;
  /// Those in which a live process's operation can never end.
  std::uint64_t stuck_states = 0;
  /// The shortest way to a conflict, or else to a stuck state.
  std::optional<explore::counterexample> counterexample;
};

/// Visits every state of a case, breadth first, and stops at the first that is not atomic.
/// `on_progress` gets the number of states so far.
result explore(const exploration& plan, const limits& budget = {},
               const std::function<void(std::uint64_t)>& on_progress = nullptr);

/// The same for updates. It does not look for stuck operations.
result explore_updates(const update_exploration& plan, const limits& budget = {},
                       const std::function<void(std::uint64_t)>& on_progress = nullptr);

} // namespace onetrip::explore
