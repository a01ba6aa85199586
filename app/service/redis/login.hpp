// Who a connection is: the user of its AUTH; else its certificate, if a rule names that; else
// "default", if that user needs no password.

#pragma once

#include "app/service/port/conversation.hpp"
#include "app/service/redis/client_state.hpp"

namespace onetrip::redis {

/// With TLS a client always proves itself, by a password or by a certificate.
port::certificate_need certificate_need_of(const port_settings& settings);

/// As a connection is before any AUTH.
void reset_login(client_state& client);

/// False for a wrong user or password, which changes nothing.
bool log_in(client_state& client, std::string_view user, std::string_view attempt);

/// Once the port's accounts have replaced `former`. Closes a connection whose proof is worthless
/// now.
void review_login(client_state& client, const accounts& former);

/// The error reply for a client that has yet to prove itself.
std::string demand_for_login(const client_state& client);

/// The error reply for an objection of `access_rights`; empty for none.
inline std::string no_permission(const std::string& objection) {
  return objection.empty() ? objection : "NOPERM " + objection;
}

} // namespace onetrip::redis
