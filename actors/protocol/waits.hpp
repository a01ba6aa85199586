// The paper's `wait` as explicit state: a vector of waiting operations, looked at after each step.

#pragma once

#include "actors/protocol/outbox.hpp"

#include <algorithm>

namespace onetrip {

/// Completes with `result`, in the order of invocation, each operation whose wait is over.
template <class Waiting, class Predicate>
void complete_if(std::vector<Waiting>& waiting, Predicate is_over, const value& result,
                 outbox& out) {
  for (const auto& each : waiting)
    if (is_over(each))
      out.complete(each.operation, result);
  std::erase_if(waiting, is_over);
}

/// The operation that waits for answers to `round`, or null if they come too late.
template <class Waiting>
Waiting* find_round(std::vector<Waiting>& waiting, round_id round) {
  const auto found = std::ranges::find(waiting, round, &Waiting::round);
  return found == waiting.end() ? nullptr : &*found;
}

/// True if `operation` was among those waiting.
template <class Waiting>
bool stop_waiting(std::vector<Waiting>& waiting, operation_id operation) {
  return std::erase_if(waiting, [&](const auto& each) { return each.operation == operation; }) > 0;
}

} // namespace onetrip
