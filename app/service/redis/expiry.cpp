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

std::int64_t time_form::number_for(const reading& found) const {
  if (!found.lifetime)
    return -1;
  const auto now = time_since_1970();
  const bool goes_by_date = is_date(found.date) && (is_absolute || found.date - now > max_lifetime);
  const auto end = goes_by_date ? found.date : now + *found.lifetime;
  const auto count = (is_absolute ? end : end - now).count();
  return is_in_seconds ? count / 1000 + (count % 1000 + 500) / 1000 : count;
}

update update_to(const expiry& end) {
  return end.term.count() == 0 ? erasure_if_present()
                               : update{update::if_present{}, update::keep_value{}, end};
}

std::variant<expiry, bad_arguments> parse_expiry(std::string_view number, time_form form,
                                                 time_range range, std::string_view command) {
  const auto given = parse_integer(number);
  if (!given)
    return bad_arguments{std::string{not_an_integer}};
  const auto now = time_since_1970();
  std::int64_t count = 0;
  if (__builtin_mul_overflow(*given, form.is_in_seconds ? 1000 : 1, &count)
      || (range == time_range::positive && count <= 0)
      || __builtin_add_overflow(count, form.is_absolute ? 0 : now.count(), &count))
    return bad_arguments{fmt::format("ERR invalid expire time in '{}' command", command)};
  const std::chrono::milliseconds end{count};
  const auto left = std::max(end, now) - now;
  if (form.is_absolute || left > max_lifetime)
    return expiry{std::min(left, max_lifetime), end};
  return expiry{left};
}

} // namespace onetrip::redis
