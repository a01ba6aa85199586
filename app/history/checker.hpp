#pragma once

#include "app/history/history.hpp"

#include <optional>

namespace onetrip::history {

enum class violation : std::uint8_t {
  /// A read returned what nobody wrote, or what only a failed write tried to.
  unwritten_value,
  /// A read ended before the write of its value began.
  future_read,
  /// A read began after a newer write had ended.
  stale_read,
  /// A read began after another had returned a newer value.
  new_old_inversion,
};

std::string_view name_of(violation kind);

/// A few operations on one key that no order can explain.
struct conflict {
  violation kind{};
  /// In the order of invocation.
  std::vector<operation> operations;
  std::string explanation;
};

struct verdict {
  static constexpr std::size_t max_conflicts = 10;

  /// Empty if the checker gave up.
  std::optional<bool> atomic;
  std::string why_unknown;
  std::size_t keys = 0;
  std::size_t keys_not_atomic = 0;
  /// One for each of the first keys that are not atomic.
  std::vector<conflict> conflicts;
};

/// Decides for each key, in O(m log m), whether its operations are atomic. A write of unknown
/// outcome, such as a crashed writer's last, may take effect at any time after it began, or never.
/// Gives up on a key only if a value that was read was written more than once.
verdict check(const history& events);

} // namespace onetrip::history
