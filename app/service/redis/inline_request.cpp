#include "app/service/redis/inline_request.hpp"

#include <algorithm>
#include <charconv>

namespace onetrip::redis {
namespace {

constexpr std::string_view white_space = " \t\r\n\v\f";

char take_byte(std::string_view& rest) {
  const char byte = rest.front();
  rest.remove_prefix(1);
  return byte;
}

/// What follows a backslash between double quotes.
char take_escape(std::string_view& rest) {
  if (unsigned char byte = 0;
      rest.size() >= 3 && rest.front() == 'x'
      && std::from_chars(rest.data() + 1, rest.data() + 3, byte, 16).ptr == rest.data() + 3) {
    rest.remove_prefix(3);
    return static_cast<char>(byte);
  }
  const char letter = take_byte(rest);
  const auto known = std::string_view{"nrtba"}.find(letter);
  return known == std::string_view::npos ? letter : "\n\r\t\b\a"[known];
}

bool take_quoted(std::string_view& rest, std::string& word) {
  const char quote = take_byte(rest);
  while (!rest.empty()) {
    const char byte = take_byte(rest);
    if (byte == quote)
      return rest.empty() || white_space.find(rest.front()) != std::string_view::npos;
    const bool is_escape = byte == '\\' && !rest.empty() && (quote == '"' || rest.front() == quote);
    word += is_escape ? take_escape(rest) : byte;
  }
  return false;
}

} // namespace

std::optional<std::vector<std::string>> split_inline_request(std::string_view line) {
  std::vector<std::string> words;
  for (;;) {
    line.remove_prefix(std::min(line.find_first_not_of(white_space), line.size()));
    if (line.empty())
      return words;
    auto& word = words.emplace_back(line.substr(0, line.find_first_of(" \t\r\n\"'")));
    line.remove_prefix(word.size());
    if ((line.starts_with('"') || line.starts_with('\'')) && !take_quoted(line, word))
      return std::nullopt;
  }
}

} // namespace onetrip::redis
