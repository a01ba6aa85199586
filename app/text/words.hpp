// Words of a file format, which are ASCII whatever the locale.

#pragma once

#include <algorithm>
#include <string_view>

namespace onetrip::text {

constexpr bool is_blank(char each) {
  return each == ' ' || each == '\t' || each == '\f' || each == '\v';
}

constexpr bool is_digit(char each) {
  return each >= '0' && each <= '9';
}

constexpr std::string_view without_indent(std::string_view line) {
  return {std::ranges::find_if_not(line, is_blank), line.end()};
}

/// Takes the first word off `rest`. Empty if only blanks are left.
constexpr std::string_view take_word(std::string_view& rest) {
  rest = without_indent(rest);
  const std::string_view word{rest.begin(), std::ranges::find_if(rest, is_blank)};
  rest.remove_prefix(word.size());
  return word;
}

constexpr bool mentions(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

constexpr char lowered(char each) {
  return each >= 'A' && each <= 'Z' ? static_cast<char>(each - 'A' + 'a') : each;
}

/// In any letter case.
constexpr bool is_word(std::string_view text, std::string_view lower_case) {
  return std::ranges::equal(text, lower_case, {}, lowered);
}

} // namespace onetrip::text
