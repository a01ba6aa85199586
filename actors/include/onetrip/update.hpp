// What an update of a cluster's register can ask for, and what it finds.

#pragma once

#include "onetrip/ids.hpp"

#include <chrono>
#include <optional>
#include <string>
#include <variant>

namespace onetrip {

/// Tells one write or update of a name from all others, also from one of the same value. Only
/// compare it, or hand it back. A deleted name in time has that of one that was never written.
struct revision {
  onetrip::version version;
  std::uint64_t era = 0;

  bool operator==(const revision&) const = default;
};

/// What a name held at one moment.
struct reading {
  /// Empty for "absent".
  std::optional<std::string> value;
  /// What was left of it; empty for a value that does not expire.
  std::optional<std::chrono::milliseconds> lifetime = std::nullopt;
  onetrip::revision revision = {};
  /// That of the `update::live_for` which began the lifetime.
  std::chrono::milliseconds date = {};
};

/// One atomic step on a name: if the condition holds, its value and its lifetime change.
struct update {
  struct always {};
  struct if_present {};
  /// "Absent" is a value too.
  struct if_value {
    std::optional<std::string> expected;
  };
  struct if_unchanged {
    revision seen;
  };
  /// It is present, with so much left of its lifetime. One that has none has `endless` left.
  struct if_time_left {
    static constexpr auto endless = std::chrono::milliseconds::max();

    std::chrono::milliseconds at_least{};
    std::chrono::milliseconds at_most = endless;
  };

  struct keep_value {};
  /// No bytes erase.
  struct set_value {
    std::optional<std::string> bytes;
  };
  /// To a 64-bit integer in decimal, with no plus sign, space or leading zero. "Absent" is 0.
  struct add {
    std::int64_t amount = 1;
  };
  /// "Absent" is empty.
  struct append {
    std::string bytes;
  };

  struct keep_lifetime {};
  struct no_lifetime {};
  /// From 1 ms to `max_lifetime`. An absent name has none.
  struct live_for {
    std::chrono::milliseconds term{};
    /// What its setter calls its end, since 1970; zero for nothing. Readers get it back as it is.
    /// It is only a label: the term alone decides when the value ends.
    std::chrono::milliseconds date = {};
  };

  std::variant<always, if_present, if_value, if_unchanged, if_time_left> condition = always{};
  std::variant<keep_value, set_value, add, append> change = keep_value{};
  std::variant<keep_lifetime, no_lifetime, live_for> lifetime = keep_lifetime{};
};

struct update_outcome {
  /// Its condition held.
  bool is_applied = false;
  /// What the name held just before. After an `add` or `append` the value is left out.
  reading found;
  /// The sum after an `add`, and the length after an `append`.
  std::int64_t number = 0;
};

} // namespace onetrip
