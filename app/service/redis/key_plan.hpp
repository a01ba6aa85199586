// The ways in which a command on one key can be carried out.

#pragma once

#include "app/service/redis/integer.hpp"
#include "app/service/redis/reply_writer.hpp"
#include "onetrip/errc.hpp"
#include "onetrip/update.hpp"

#include <functional>

namespace onetrip::redis {

/// An error that the arguments alone have earned.
struct bad_arguments {
  std::string error;
};

/// Its reply is OK.
struct plain_write {
  /// No value erases.
  std::optional<std::string> value;
  std::optional<update::live_for> lifetime = std::nullopt;
};

/// The node evaluates it, so no rival makes it begin again.
struct single_update {
  update wanted;
  void (*answer)(const update_outcome&, reply_writer&) = nullptr;
  /// While no key can have a lifetime, a plain write of its `set_value` does the same.
  bool is_write_before_upgrade = false;

  bool adds() const { return std::holds_alternative<update::add>(wanted.change); }
};

/// Any command on one key: given what the key holds, it writes its reply and returns its update, or
/// none to change nothing. The update's condition is ignored: it is applied only if the key is
/// still as it was. Otherwise the reply is dropped and the rule runs again, so it must have no
/// other effect.
using key_rule = std::function<std::optional<update>(const reading&, reply_writer&)>;

using key_plan = std::variant<bad_arguments, plain_write, single_update, key_rule>;

inline constexpr std::string_view string_too_long =
  "ERR string exceeds maximum allowed size (proto-max-bulk-len)";

/// For `errc::not_a_number` and `errc::overflow`, of an `add` or else an `append`.
inline std::string_view error_in_value(errc code, bool adds) {
  if (code == errc::not_a_number)
    return not_an_integer;
  return adds ? "ERR increment or decrement would overflow" : string_too_long;
}

inline update erasure_if_present() {
  return {update::if_present{}, update::set_value{}};
}

inline void answer_found_value(const update_outcome& done, reply_writer& out) {
  out.value(done.found.value);
}

inline void answer_whether_applied(const update_outcome& done, reply_writer& out) {
  out.integer(done.is_applied ? 1 : 0);
}

} // namespace onetrip::redis
