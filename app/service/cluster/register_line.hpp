// A register as a line of JSON. Bytes that are not UTF-8 go into `name_base64` or `value_base64`.

#pragma once

#include <optional>
#include <stdexcept>
#include <string>

namespace onetrip {

struct named_value {
  std::string name;
  /// Empty for "absent".
  std::optional<std::string> value;
};

struct bad_register_line : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Each ends with a newline.
std::string name_line(const std::string& name);
std::string register_line(const std::string& name, const std::optional<std::string>& value);

/// Throws `bad_register_line`.
named_value parse_register_line(std::string_view line);

} // namespace onetrip
