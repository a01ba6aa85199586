#pragma once

#include <string>
#include <vector>

namespace onetrip::redis {

/// A command's name and its arguments. Never empty.
using request = std::vector<std::string>;

inline constexpr std::string_view syntax_error = "ERR syntax error";

/// An error quotes no more of a request than this.
inline constexpr std::size_t max_quoted_bytes = 128;

inline std::string wrong_arity(std::string_view name) {
  return "ERR wrong number of arguments for '" + std::string{name} + "' command";
}

inline std::size_t bytes_in(const request& words) {
  std::size_t bytes = 0;
  for (const auto& word : words)
    bytes += sizeof word + word.size();
  return bytes;
}

} // namespace onetrip::redis
