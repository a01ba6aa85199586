#pragma once

#include <string>

namespace onetrip {

/// Unlike `boost::algorithm::join`, it takes views too.
std::string joined(const auto& words, std::string_view separator = ", ") {
  std::string text;
  for (std::string_view before; const auto& word : words) {
    text.append(before).append(word);
    before = separator;
  }
  return text;
}

} // namespace onetrip
