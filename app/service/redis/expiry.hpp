// Redis's four ways to say when a key ends, as lifetimes.
//
// A lifetime is a term. What a term cannot say goes into its date, which only replies depend on: an
// end that was given since 1970, or that lies beyond the longest term.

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

  /// The number for the end of a key's lifetime; -1 if it has none.
  std::int64_t number_for(const reading& found) const;
};

/// Its term counts from now, by this node's clock, and is zero if the end has passed.
using expiry = update::live_for;

inline bool is_date(std::chrono::milliseconds label) {
  return label.count() > 0;
}

/// Gives a present key this end, which deletes it if that has passed.
update update_to(const expiry& end);

/// SET and GETEX take only numbers above zero, and EXPIRE takes any.
enum class time_range : std::uint8_t { positive, any };

/// An error names `command`.
std::variant<expiry, bad_arguments> parse_expiry(std::string_view number, time_form form,
                                                 time_range range, std::string_view command);

} // namespace onetrip::redis
