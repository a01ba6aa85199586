// Redis's four ways to say when a key ends, as lifetimes.

#pragma once

#include "app/service/redis/key_plan.hpp"

namespace onetrip::redis {

struct time_form {
  bool is_in_seconds = false;
  /// Since 1970, and not from now.
  bool is_absolute = false;

  /// Of a command or an option in lower case, such as "pexpireat", "ttl" or "ex".
  static time_form named(std::string_view name) {
    return {!name.starts_with('p'), name.ends_with("at") || name.ends_with("time")};
  }

  /// The number for the end of a lifetime that has so much left.
  std::int64_t number_for(std::chrono::milliseconds left) const;
};

struct expiry {
  std::chrono::milliseconds time{};
  bool is_absolute = false;

  /// From now, by this node's clock; zero if it has passed.
  std::chrono::milliseconds left() const;

  /// Gives a present key this end, which deletes it if that has passed.
  update as_update() const;
};

/// SET and GETEX take only numbers above zero, and EXPIRE takes any.
enum class time_range : std::uint8_t { positive, any };

/// An error names `command`.
std::variant<expiry, bad_arguments> parse_expiry(std::string_view number, time_form form,
                                                 time_range range, std::string_view command);

} // namespace onetrip::redis
