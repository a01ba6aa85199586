#include "app/text/durations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace onetrip::text {
namespace {

using namespace std::chrono_literals;
using std::chrono::nanoseconds;

struct unit {
  std::string_view name;
  nanoseconds length;
};

constexpr std::array<unit, 8> units{{{"d", 24h},
                                     {"h", 1h},
                                     {"m", 1min},
                                     {"s", 1s},
                                     {"ms", 1ms},
                                     {"us", 1us},
                                     {"µs", 1us},
                                     {"ns", 1ns}}};

/// A count of nanoseconds in 64 bits ends at 292 years.
std::optional<std::chrono::duration<double, std::nano>> length_of(std::string_view text) {
  const auto digits = text.substr(0, text.find_first_not_of("0123456789."));
  const auto* const found = std::ranges::find(units, text.substr(digits.size()), &unit::name);
  double count = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), count);
  if (found == units.end() || error != std::errc{} || end != digits.end())
    return std::nullopt;
  return count * found->length;
}

} // namespace

std::optional<nanoseconds> parse_duration(std::string_view text) {
  const auto length = length_of(text);
  if (!length || *length > max_duration)
    return std::nullopt;
  return std::chrono::round<nanoseconds>(*length);
}

std::optional<std::chrono::milliseconds> parse_long_duration(std::string_view text,
                                                             std::chrono::milliseconds most) {
  const auto length = length_of(text);
  if (!length || *length > most)
    return std::nullopt;
  // In two steps, since 1.1s is a hair above 1100ms in binary.
  const auto exact = std::chrono::round<std::chrono::microseconds>(*length);
  return std::min(std::chrono::ceil<std::chrono::milliseconds>(exact), most);
}

std::string spell_duration(nanoseconds duration) {
  if (duration == 0ns)
    return "0ms";
  const auto* const whole = std::ranges::find_if(
    units, [&](const unit& each) { return each.length <= 1h && duration % each.length == 0ns; });
  return fmt::format("{}{}", duration / whole->length, whole->name);
}

std::string round_duration(nanoseconds duration) {
  const auto* const fitting = std::ranges::find_if(units, [&](const unit& each) {
    return each.length <= 1s && each.length <= std::max(duration, 1ns);
  });
  const auto count = std::chrono::duration<double>{duration} / fitting->length;
  if (count >= 100)
    return fmt::format("{:.0f}{}", count, fitting->name);
  return fmt::format("{:.3g}{}", count, fitting->name);
}

} // namespace onetrip::text
