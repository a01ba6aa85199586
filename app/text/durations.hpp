#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace onetrip::text {

inline constexpr std::chrono::hours max_duration{24};

/// Reads `5ms` or `1.5s`, with a unit from ns, us, ms, s, m, h and d. Empty if
/// the text is anything else, or above `max_duration`.
std::optional<std::chrono::nanoseconds> parse_duration(std::string_view text);

/// The same up to `most`, rounded up to milliseconds.
std::optional<std::chrono::milliseconds> parse_long_duration(std::string_view text,
                                                             std::chrono::milliseconds most);

/// Exact, in the largest unit up to h that keeps it whole, so that `parse_duration` reads it back.
std::string spell_duration(std::chrono::nanoseconds duration);

/// To three digits, for people.
std::string round_duration(std::chrono::nanoseconds duration);

} // namespace onetrip::text
