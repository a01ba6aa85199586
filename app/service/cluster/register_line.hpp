// A register as a line of JSON. Bytes that are not UTF-8 go into `name_base64` or `value_base64`,
// and what is left of a lifetime into `ttl_ms`.

#pragma once

#include <chrono>
#include <optional>
#include <stdexcept>
#include <string>

namespace onetrip {

struct named_value {
  std::string name;
  /// Empty for "absent".
  std::optional<std::string> value;
  /// Empty for a value that does not expire.
  std::optional<std::chrono::milliseconds> lifetime;
};

struct bad_register_line : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Each ends with a newline.
std::string name_line(const std::string& name);
std::string register_line(const std::string& name, const std::optional<std::string>& value,
                          std::optional<std::chrono::milliseconds> lifetime = std::nullopt);
/// The same with `ok` in front.
std::string outcome_line(bool is_ok, const std::string& name,
                         const std::optional<std::string>& value,
                         std::optional<std::chrono::milliseconds> lifetime = std::nullopt);

/// Throws `bad_register_line`.
named_value parse_register_line(std::string_view line);

} // namespace onetrip
