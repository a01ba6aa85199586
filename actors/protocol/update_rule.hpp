#pragma once

#include "messages/requests.hpp"

namespace onetrip {

/// What an update makes of what it finds.
struct update_step {
  /// An `update_done`, or the `failure` of an `add` or `append`.
  reply_body reply;
  /// Empty if nothing changes. The end of its lifetime only informs later replies.
  std::optional<value_found> next = std::nullopt;
};

/// The era of an `if_unchanged` is the caller's to compare.
update_step step_of(const update& wanted, const value_found& base);

} // namespace onetrip
