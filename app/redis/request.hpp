#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace onetrip::redis {

/// A command's name and its arguments. Never empty.
using request = std::vector<std::string>;

inline constexpr std::string_view syntax_error = "ERR syntax error";

/// Commands and options may come in any case. `keyword` is in lower case.
inline bool spells(std::string_view word, std::string_view keyword) {
  return std::ranges::equal(word, keyword, {}, [](char letter) {
    return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  });
}

} // namespace onetrip::redis
