#include "app/service/redis/login.hpp"

namespace onetrip::redis {
namespace {

bool is_default_user_open_to(const client_state& client) {
  return !client.port.password && (!client.has_tls || client.certificate)
         && client.port.accounts.rules.of_user(default_user).has_rule();
}

} // namespace

port::certificate_need certificate_need_of(const port_settings& settings) {
  if (!settings.password && settings.accounts.passwords.empty())
    return port::certificate_need::required;
  return settings.accounts.rules.is_empty() ? port::certificate_need::none
                                            : port::certificate_need::optional;
}

void reset_login(client_state& client) {
  const auto& rules = client.port.accounts.rules;
  client.user.clear();
  client.rights = client.certificate && !rules.is_empty()
                    ? rules.of_certificate(*client.certificate)
                    : access_rights{};
  if (!client.rights.has_rule() && is_default_user_open_to(client))
    client.rights = rules.of_user(default_user);
}

bool log_in(client_state& client, std::string_view user, std::string_view attempt) {
  const auto& port = client.port;
  const bool is_default = user == default_user;
  const auto* secret =
    is_default && port.password ? &*port.password : port.accounts.password_of(user);
  if (secret != nullptr ? !secret->matches(attempt)
                        : !(is_default && is_default_user_open_to(client)))
    return false;
  client.user = user;
  client.rights = port.accounts.rules.of_user(user);
  return true;
}

void review_login(client_state& client, const accounts& former) {
  const auto& now = client.port.accounts;
  const bool was_authenticated = client.is_authenticated();
  const auto* proof = former.password_of(client.user);
  const auto* secret = now.password_of(client.user);
  if (client.user.empty() || (proof != nullptr && (secret == nullptr || *secret != *proof))) {
    client.is_closing |= !client.user.empty();
    reset_login(client);
  } else {
    client.rights = now.rules.of_user(client.user);
  }
  client.is_closing |= was_authenticated && !client.is_authenticated();
}

std::string demand_for_login(const client_state& client) {
  const std::string demand = "NOAUTH Authentication required.";
  return client.certificate && !client.port.accounts.rules.is_empty()
           ? demand + " No access rule names certificate '" + client.rights.holder() + "'."
           : demand;
}

} // namespace onetrip::redis
