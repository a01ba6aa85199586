#pragma once

#include "app/history/reader.hpp"

#include <fmt/core.h>

#include <sstream>

namespace onetrip::test {

/// JSON Lines from events such as "0 invoke write 7 x": process, type, f, then value and key if
/// any.
inline std::string json_lines(std::initializer_list<std::string_view> events) {
  std::string result;
  for (const auto event : events) {
    std::istringstream words{std::string{event}};
    std::string process;
    std::string type;
    std::string f;
    std::string value = "null";
    std::string key;
    words >> process >> type >> f >> value >> key;
    result += fmt::format(R"({{"process":{},"type":"{}","f":"{}","value":{}{}}})"
                          "\n",
                          process, type, f, value, key.empty() ? "" : R"(,"key":")" + key + '"');
  }
  return result;
}

inline history::history parse(const std::string& text) {
  std::istringstream input{text};
  return history::read_history(input);
}

} // namespace onetrip::test
