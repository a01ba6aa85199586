#pragma once

#include "actors/membership/access_rules.hpp"
#include "app/service/redis/password.hpp"

#include <map>

namespace onetrip::redis {

/// The access rules, with the passwords of their users. That of "default" is not among them.
struct accounts {
  access_rules rules = {};
  std::map<std::string, password, std::less<>> passwords = {};

  /// Reads each `password_file`. Throws `net::setup_error`.
  static accounts load(const std::vector<access_rule>& given);

  /// Null for a user that has none.
  const password* password_of(std::string_view user) const {
    const auto found = passwords.find(user);
    return found != passwords.end() ? &found->second : nullptr;
  }
};

} // namespace onetrip::redis
