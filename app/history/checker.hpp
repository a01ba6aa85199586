#pragma once

#include "app/history/history.hpp"
#include "app/history/search.hpp"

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
  /// Found by the search: a read or a compare-and-set that no order gives its value.
  no_order,
};

std::string_view name_of(violation kind);

/// A few operations on one key that no order can explain.
struct conflict {
  violation kind{};
  /// In the order of invocation.
  std::vector<operation> operations;
  std::string explanation;
};

inline constexpr std::string_view time_limit_reached = "the time limit was reached";
inline constexpr std::string_view memory_limit_reached = "the memory limit was reached";

struct verdict {
  static constexpr std::size_t max_conflicts = 10;

  /// Empty if the checker gave up.
  std::optional<bool> atomic;
  std::string why_unknown;
  std::size_t keys = 0;
  std::size_t keys_not_atomic = 0;
  /// Those on which the search reached a limit. Another key may still make the verdict "no".
  std::size_t keys_undecided = 0;
  /// One for each of the first keys that are not atomic.
  std::vector<conflict> conflicts;
};

/// Decides for each key whether its operations are atomic. One of unknown outcome, such as a
/// crashed writer's last, may take effect at any time after it began, or never. Takes O(m log m)
/// for reads and writes of distinct values, and else searches until it knows or reaches a limit.
verdict check(const history& events, const search_limits& limits = {});

} // namespace onetrip::history
