// Flags' values. Each parser throws `usage_error` with what it expected.

#pragma once

#include "actors/net/address.hpp"
#include "app/cli/command.hpp"

#include <chrono>
#include <cstdint>
#include <limits>

namespace onetrip::cli {

inline constexpr auto any_count = std::numeric_limits<std::uint64_t>::max();

std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most);

std::chrono::nanoseconds parse_duration(std::string_view text);

std::chrono::nanoseconds parse_positive_duration(std::string_view text);

/// `range` spells the two limits for the user.
std::chrono::milliseconds parse_long_duration(std::string_view text,
                                              std::chrono::milliseconds least,
                                              std::chrono::milliseconds most,
                                              std::string_view range);

std::chrono::milliseconds parse_lifetime(std::string_view text);

net::address parse_address(std::string_view text);

/// At commas. The parts point into `list`.
std::vector<std::string_view> split_list(std::string_view list);

/// The target of each of these must outlive the flag.
flag switch_flag(std::string name, std::string help, bool& target);

flag json_flag(bool& target);

flag insecure_flag(bool& target);

flag tls_flag(std::string& target);

flag file_flag(std::string name, std::string help, std::string& target);

/// Its help ends with the range, and with the target's present value as the default.
flag count_flag(std::string name, std::string placeholder, const std::string& help,
                std::uint64_t& target, std::uint64_t least, std::uint64_t most);

std::vector<flag> joined(std::initializer_list<std::vector<flag>> groups);

} // namespace onetrip::cli
