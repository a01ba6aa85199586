// A register as a line of JSON. Bytes that are not UTF-8 go into `name_base64` or `value_base64`,
// and what is left of a lifetime into `ttl_ms`.

#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace onetrip {

/// Each ends with a newline.
std::string name_line(const std::string& name);
std::string register_line(const std::string& name, const std::optional<std::string>& value,
                          std::optional<std::chrono::milliseconds> lifetime = std::nullopt);
/// The same with `ok` in front.
std::string outcome_line(bool is_ok, const std::string& name,
                         const std::optional<std::string>& value,
                         std::optional<std::chrono::milliseconds> lifetime = std::nullopt);

/// Empty unless `text` is spelt just as these lines would spell it.
std::optional<std::string> from_base64(const std::string& text);

} // namespace onetrip
