#include "app/service/redis/accounts.hpp"

#include "actors/net/tls.hpp"

namespace onetrip::redis {

accounts accounts::load(const std::vector<access_rule>& given) {
  accounts loaded{access_rules{given}};
  for (const auto& rule : given) {
    if (rule.password_file.empty())
      continue;
    // It is read again at each reload, which a pipe would hold up for ever.
    if (std::error_code ignored; std::filesystem::is_other(rule.password_file, ignored))
      throw net::setup_error{"the password in " + rule.password_file.string()
                             + " must be in a plain file"};
    loaded.passwords.emplace(rule.user, password::load(rule.password_file).value());
  }
  return loaded;
}

} // namespace onetrip::redis
