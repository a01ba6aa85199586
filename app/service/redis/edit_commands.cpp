// The commands on a part of a value, or on the number in it. All keep its lifetime.

#include "app/service/redis/integer.hpp"
#include "app/service/redis/key_commands.hpp"
#include "onetrip/limits.hpp"

#include <array>
#include <cctype>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace onetrip::redis {
namespace {

/// Redis reads no longer number. The largest `long double` fits with all its digits.
constexpr std::size_t max_float_bytes = 5119;

/// Redis takes what `strtold` does, such as "+1" and "0x10", which `from_chars` does not.
std::optional<long double> parse_float(const std::string& text) {
  if (text.empty() || text.size() > max_float_bytes
      || std::isspace(static_cast<unsigned char>(text[0])) != 0)
    return std::nullopt;
  char* end = nullptr;
  errno = 0;
  const auto number = std::strtold(text.c_str(), &end);
  const bool is_out_of_range = errno == ERANGE && (std::isinf(number) || number == 0);
  if (end != text.c_str() + text.size() || is_out_of_range || std::isnan(number))
    return std::nullopt;
  return number;
}

/// With at most 17 decimals, and never an exponent.
std::string float_text(long double number) {
  std::array<char, max_float_bytes> room{};
  const auto written =
    std::to_chars(room.data(), room.data() + room.size(), number, std::chars_format::fixed, 17);
  std::string text{room.data(), written.ptr};
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.'))
    text.pop_back();
  return text == "-0" ? "0" : text;
}

/// Both ends belong to it, and one below zero counts from the end.
std::string_view range_of(std::string_view value, std::int64_t first, std::int64_t last) {
  const auto place_of = [&](std::int64_t index) {
    return static_cast<std::size_t>(index < 0 ? std::max<std::int64_t>(std::ssize(value) + index, 0)
                                              : index);
  };
  const auto start = place_of(first);
  const auto end = std::min(place_of(last) + 1, value.size());
  if (start >= end || (first < 0 && first > last))
    return {};
  return value.substr(start, end - start);
}

void answer_number(const update_outcome& done, reply_writer& out) {
  out.integer(done.number);
}

} // namespace

key_plan plan_append(request& words) {
  return single_update{{update::always{}, update::append{std::move(words[2])}}, answer_number};
}

key_plan plan_getrange(request& words) {
  const auto first = parse_integer(words[2]);
  const auto last = parse_integer(words[3]);
  if (!first || !last)
    return bad_arguments{std::string{not_an_integer}};
  return [first, last](const reading& found, reply_writer& out) {
    out.bulk(found.value ? range_of(*found.value, *first, *last) : "");
    return std::optional<update>{};
  };
}

key_plan plan_setrange(request& words) {
  const auto offset = parse_integer(words[2]);
  if (!offset)
    return bad_arguments{std::string{not_an_integer}};
  if (*offset < 0)
    return bad_arguments{"ERR offset is out of range"};
  const auto start = static_cast<std::size_t>(*offset);
  if (!words[3].empty() && start + words[3].size() > max_value_bytes)
    return bad_arguments{std::string{string_too_long}};
  return [start, patch = std::move(words[3])](const reading& found,
                                              reply_writer& out) -> std::optional<update> {
    if (patch.empty()) {
      out.count(found.value ? found.value->size() : 0);
      return std::nullopt;
    }
    auto value = found.value.value_or("");
    value.resize(std::max(value.size(), start + patch.size()));
    value.replace(start, patch.size(), patch);
    out.count(value.size());
    return update{.change = update::set_value{std::move(value)}};
  };
}

key_plan plan_incr(request& words) {
  const auto amount = words.size() > 2 ? parse_integer(words[2]) : std::optional<std::int64_t>{1};
  if (!amount)
    return bad_arguments{std::string{not_an_integer}};
  const bool subtracts = words[0].starts_with("decr");
  if (subtracts && *amount == std::numeric_limits<std::int64_t>::min())
    return bad_arguments{"ERR decrement would overflow"};
  return single_update{{update::always{}, update::add{subtracts ? -*amount : *amount}},
                       answer_number};
}

key_plan plan_incrbyfloat(request& words) {
  static constexpr std::string_view not_a_float = "ERR value is not a valid float";
  const auto amount = parse_float(words[2]);
  if (!amount)
    return bad_arguments{std::string{not_a_float}};
  return [amount](const reading& found, reply_writer& out) -> std::optional<update> {
    const auto before = found.value ? parse_float(*found.value) : std::optional{0.0L};
    if (!before || !std::isfinite(*before + *amount)) {
      out.error(before ? "ERR increment would produce NaN or Infinity" : not_a_float);
      return std::nullopt;
    }
    auto sum = float_text(*before + *amount);
    out.bulk(sum);
    return update{.change = update::set_value{std::move(sum)}};
  };
}

} // namespace onetrip::redis
