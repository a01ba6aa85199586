#include "app/service/redis/expiry.hpp"

#include "app/service/redis/integer.hpp"
#include "onetrip/limits.hpp"

#include <fmt/format.h>

namespace onetrip::redis {
namespace {

/// Rounded down, so that a lifetime counted from it is never too short.
std::chrono::milliseconds time_since_1970() {
  return std::chrono::floor<std::chrono::milliseconds>(
    std::chrono::system_clock::now().time_since_epoch());
}

} // namespace

std::int64_t time_form::number_for(std::chrono::milliseconds left) const {
  const auto count = (is_absolute ? time_since_1970() + left : left).count();
  return is_in_seconds ? (count + 500) / 1000 : count;
}

std::chrono::milliseconds expiry::left() const {
  const auto start = is_absolute ? time_since_1970() : std::chrono::milliseconds{};
  return std::max(time, start) - start;
}

update expiry::as_update() const {
  const auto term = left();
  return term.count() == 0
           ? erasure_if_present()
           : update{update::if_present{}, update::keep_value{}, update::live_for{term}};
}

std::variant<expiry, bad_arguments> parse_expiry(std::string_view number, time_form form,
                                                 time_range range, std::string_view command) {
  const auto given = parse_integer(number);
  if (!given)
    return bad_arguments{std::string{not_an_integer}};
  std::int64_t count = 0;
  const bool overflows = __builtin_mul_overflow(*given, form.is_in_seconds ? 1000 : 1, &count);
  const expiry end{std::chrono::milliseconds{count}, form.is_absolute};
  if (overflows || (range == time_range::positive && count <= 0) || end.left() > max_lifetime)
    return bad_arguments{fmt::format("ERR invalid expire time in '{}' command", command)};
  return end;
}

} // namespace onetrip::redis
