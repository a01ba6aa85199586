#pragma once

#include "app/history/reader.hpp"

#include <fmt/format.h>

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

/// Too hard to search: a compare-and-set between any two of eight values, all at once, and then a
/// read that none of their orders allows.
inline std::string tangled_history() {
  auto result = json_lines({"0 invoke write 0", "0 ok write 0"});
  for (const auto* type : {"invoke", "ok"})
    for (int each = 0; each < 64; ++each)
      result += json_lines({fmt::format("{} {} cas [{},{}]", each, type, each / 8, each % 8)});
  return result + json_lines({"0 invoke read", "0 ok read 1"});
}

inline history::history parse(const std::string& text, const history::read_options& options = {}) {
  std::istringstream input{text};
  return history::read_history(input, options);
}

/// "LINE: CAUSE", or "accepted".
inline std::string refusal(const std::string& text, const history::read_options& options = {}) {
  try {
    parse(text, options);
    return "accepted";
  } catch (const history::format_error& error) {
    return fmt::format("{}: {}", error.line(), error.what());
  }
}

} // namespace onetrip::test
