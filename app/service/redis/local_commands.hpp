// The commands that a connection answers by itself. Each may count on its arity and on a name in
// lower case.

#pragma once

#include "app/service/redis/client_state.hpp"
#include "app/service/redis/request.hpp"

namespace onetrip::redis {

// In connection_commands.cpp.
void answer_ok(client_state& client, const request& words);
void answer_ping(client_state& client, const request& words);
void answer_echo(client_state& client, const request& words);
void answer_quit(client_state& client, const request& words);
void answer_reset(client_state& client, const request& words);
void answer_auth(client_state& client, const request& words);
void answer_hello(client_state& client, const request& words);
void answer_acl_whoami(client_state& client, const request& words);
void answer_select(client_state& client, const request& words);
void answer_time(client_state& client, const request& words);
void answer_client_id(client_state& client, const request& words);
void answer_client_getname(client_state& client, const request& words);
void answer_client_setname(client_state& client, const request& words);

// In transaction_commands.cpp.
void answer_multi(client_state& client, const request& words);
void answer_discard(client_state& client, const request& words);
void answer_unwatch(client_state& client, const request& words);

// In subscriptions.cpp.
/// Also PUNSUBSCRIBE.
void answer_unsubscribe(client_state& client, const request& words);

// In sentinel.cpp.
void answer_role(client_state& client, const request& words);

// In self_description.cpp.
void answer_command_info(client_state& client, const request& words);
void answer_command_count(client_state& client, const request& words);
void answer_command_docs(client_state& client, const request& words);

} // namespace onetrip::redis
