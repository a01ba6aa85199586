#pragma once

#include <cstdint>

namespace onetrip {

/// Why a call failed; compare with `result.error() == errc::no_majority`. After any error other
/// than `outcome_unknown`, the call has had no effect and never will.
enum class errc : std::uint8_t {
  /// No majority of the processes answered in time.
  no_majority = 1,
  /// The write may have taken effect, may do so later, or never. To repeat it is a second write.
  outcome_unknown,
  /// This process may only read.
  not_the_writer,
  /// The process that this client talks to, or a name's owner, is down.
  process_down,
  /// The process already has `max_pending_operations` or `max_pending_bytes`, a link stayed
  /// full, or others kept changing the name that a `modify` was about.
  busy,
  /// An option, a name, a value or a timeout is out of range, or a cluster is set up wrongly.
  invalid_argument,
  /// A watch found no newer value in time.
  no_change,
  /// Updates, lifetimes and watches on a prefix wait until all nodes run a release that has them.
  needs_upgrade,
  /// An `add` found a value that is no 64-bit integer.
  not_a_number,
  /// The sum of an `add` would not fit 64 bits, or an `append` would pass `max_value_bytes`.
  overflow,
  /// The cluster has access rules, and none of them lets this client do that.
  not_allowed,
};

} // namespace onetrip
