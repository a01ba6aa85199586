#pragma once

#include <string>
#include <vector>

namespace onetrip::redis {

/// A command's name and its arguments. Never empty.
using request = std::vector<std::string>;

inline constexpr std::string_view syntax_error = "ERR syntax error";

/// An error quotes no more of a request than this.
inline constexpr std::size_t max_quoted_bytes = 128;

} // namespace onetrip::redis
