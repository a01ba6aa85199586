#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string_view>

namespace onetrip::redis {

/// As strict as Redis: no spaces, no plus sign and no leading zero.
inline std::optional<std::int64_t> parse_integer(std::string_view text) {
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  const bool is_padded = text != "0" && (text.starts_with('0') || text.starts_with("-0"));
  if (error != std::errc{} || end != text.end() || is_padded)
    return std::nullopt;
  return number;
}

inline constexpr std::string_view not_an_integer = "ERR value is not an integer or out of range";

} // namespace onetrip::redis
