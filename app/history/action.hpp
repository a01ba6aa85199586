#pragma once

#include "app/history/history.hpp"

#include <limits>
#include <optional>

namespace onetrip::history {

/// An operation as the search sees it. A read only needs a value, a write only gives one, and a
/// compare-and-set does both.
struct action {
  /// The end of an operation whose outcome is unknown.
  static constexpr line_number never = std::numeric_limits<line_number>::max();

  line_number begins = 0;
  line_number ends = never;
  std::optional<symbol> needs;
  std::optional<symbol> gives;
  /// Otherwise it may be left out.
  bool is_required = false;
  const operation* source = nullptr;

  bool is_write() const { return !needs; }

  bool has_effect_of(const action& other) const {
    return needs == other.needs && gives == other.gives;
  }
};

/// For an operation that did not fail.
inline action action_of(const operation& op) {
  action result{
    op.invoked, op.type == outcome::ok ? op.ended : action::never, {}, {}, op.type == outcome::ok,
    &op};
  if (op.f != function::write)
    result.needs = op.f == function::read ? op.value : op.expected;
  if (result.needs != op.value)
    result.gives = op.value;
  return result;
}

} // namespace onetrip::history
