#pragma once

#include <array>
#include <optional>
#include <string>

namespace onetrip::redis {

inline constexpr auto password_variable = "ONETRIP_REDIS_PASSWORD";

/// Keeps only a digest, so there is nothing to log, and a comparison's time tells nothing.
class password {
public:
  /// Throws `net::setup_error` unless it has 1 to 1,024 bytes. `source` is for that message.
  password(std::string_view secret, const std::string& source);

  /// The one line of `file`, or if that is "" from the environment; else none.
  /// Throws `net::setup_error`.
  static std::optional<password> load(const std::string& file);

  bool matches(std::string_view attempt) const;

  bool operator==(const password&) const = default;

private:
  using digest = std::array<unsigned char, 32>;

  static digest digest_of(std::string_view text);

  digest digest_;
  /// Without the line end that `echo` leaves in a secret. A client may have been given either.
  digest bare_digest_;
};

} // namespace onetrip::redis
