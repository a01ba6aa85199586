// Canonical JSON: the one spelling, without blanks, that all texts of the same value share.

#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace onetrip::history {

/// Exact, so that 1.0 equals 1 while long numbers that round to one double stay apart.
std::string canonical_number(std::string_view literal);

struct json_pair {
  std::string_view first;
  std::string_view second;
};

/// Empty unless the text is an array of two.
std::optional<json_pair> split_pair(std::string_view canonical);

} // namespace onetrip::history
