#pragma once

#include <caf/error.hpp>

#include <cstdint>
#include <string>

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
  /// The process that this client talks to has crashed or was stopped. Use another.
  process_down,
  /// The process already has `max_pending_operations`.
  busy,
  /// An option, a value or a timeout is out of range.
  invalid_argument,
};

caf::error make_error(errc code);

/// `cause` becomes part of the description.
caf::error make_error(errc code, std::string cause);

/// One line for people, such as "not the writer: only process 0 may write".
std::string describe(const caf::error& error);

} // namespace onetrip
