// Nodes forget in *sweeps*. A node enters the next one only when all have passed the last: the
// operations that were open at its beginning have ended, and what they wrote is on every disk. So
// no two nodes are more than one sweep apart, and whatever is a few sweeps old is known to all, and
// in nobody's hands. docs/algorithm.md has the reasons for each distance.

#pragma once

#include "messages/standing.hpp"

#include <algorithm>
#include <chrono>

namespace onetrip {

/// Only the simulator uses other values, to hurry and to seed faults.
struct sweep_rules {
  /// The least time from one sweep to the next.
  std::chrono::microseconds pause = std::chrono::seconds{1};
  /// A tombstone or an acceptor's record goes once it has been unchanged for so many sweeps.
  sweep_number ripe_after = 6;
  /// An accepted value this old has been written, or nobody has seen it.
  sweep_number void_after = 4;
  /// No write of a sweep this far back is unknown to an open update.
  sweep_number settled_after = 3;
  sequence_number sequences_in_a_sweep = sequence_number{1} << 32U;

  /// Writes are numbered above this, and so above all that any node has forgotten.
  sequence_number floor(sweep_number sweep) const { return sweep * sequences_in_a_sweep; }

  /// Given to the update of a missing name: above forgotten tombstones, and below open writes.
  sequence_number of_missing(sweep_number sweep) const { return floor(back(sweep, settled_after)); }

  /// Tombstones below this may go, since a node that is a sweep behind still numbers above them.
  sequence_number forgettable_below(sweep_number sweep) const { return of_missing(back(sweep, 1)); }

  sweep_number oldest_valid(sweep_number sweep) const { return back(sweep + 1, void_after); }

private:
  static sweep_number back(sweep_number sweep, sweep_number steps) {
    return sweep - std::min(sweep, steps);
  }
};

} // namespace onetrip
