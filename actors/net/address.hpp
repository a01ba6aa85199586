#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>

namespace onetrip::net {

struct address {
  /// A name, or an IPv4 or IPv6 address without brackets.
  std::string host;
  std::uint16_t port = 0;

  std::string spelling() const {
    const bool is_ipv6 = host.find(':') != std::string::npos;
    return (is_ipv6 ? '[' + host + ']' : host) + ':' + std::to_string(port);
  }

  /// By its spelling, with no look-up.
  bool is_loopback() const {
    return host == "localhost" || host == "::1"
           || (host.starts_with("127.")
               && host.find_first_not_of("0123456789.") == std::string::npos);
  }

  bool operator==(const address&) const = default;
};

inline constexpr std::string_view address_form = "HOST:PORT, such as 127.0.0.1:7401 or [::1]:7401";

/// Empty unless the text has `address_form`. Port 0 is for listening on any free one.
inline std::optional<address> parse_address(std::string_view text) {
  constexpr std::size_t max_host_bytes = 255;
  const auto colon = text.rfind(':');
  if (colon == std::string_view::npos)
    return std::nullopt;
  auto host = text.substr(0, colon);
  const bool has_brackets = host.starts_with('[') && host.ends_with(']');
  if (has_brackets)
    host = host.substr(1, host.size() - 2);
  constexpr std::string_view allowed =
    ":abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_%";
  address result{std::string{host}};
  const auto [end, error] = std::from_chars(text.begin() + colon + 1, text.end(), result.port);
  if (host.empty() || host.size() > max_host_bytes || error != std::errc{} || end != text.end()
      || host.find_first_not_of(allowed.substr(has_brackets ? 0 : 1)) != std::string_view::npos)
    return std::nullopt;
  return result;
}

} // namespace onetrip::net
