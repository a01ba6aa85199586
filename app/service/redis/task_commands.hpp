// The commands that need the node, or what its connections share, and are no plan on one key. Each
// may count on its arity and on a name in lower case, and may move from its words.

#pragma once

#include "app/service/redis/commands.hpp"
#include "app/text/words.hpp"

namespace onetrip::redis {

using task_ptr = std::shared_ptr<task>;

inline task_ptr answer_error(client_state& client, std::string_view error) {
  client.out.error(error);
  return nullptr;
}

/// From `place` on there is nothing, or SYNC or ASYNC, which are the same here.
inline bool has_only_flush_mode(const request& words, std::size_t place) {
  return words.size() == place
         || (words.size() == place + 1
             && (text::is_word(words[place], "sync") || text::is_word(words[place], "async")));
}

// In keyspace_commands.cpp.
/// Also UNLINK.
task_ptr begin_del(service& shared, client_state& client, request& words);
task_ptr begin_scan(service& shared, client_state& client, request& words);
task_ptr begin_keys(service& shared, client_state& client, request& words);
task_ptr begin_dbsize(service& shared, client_state& client, request& words);
task_ptr begin_flush(service& shared, client_state& client, request& words);

// In script_commands.cpp.
/// Also EVALSHA, and the _RO forms of both.
task_ptr begin_eval(service& shared, client_state& client, request& words);
task_ptr begin_script_load(service& shared, client_state& client, request& words);
task_ptr begin_script_exists(service& shared, client_state& client, request& words);
task_ptr begin_script_flush(service& shared, client_state& client, request& words);

// In transaction_commands.cpp.
task_ptr begin_watch(service& shared, client_state& client, request& words);
task_ptr begin_exec(service& shared, client_state& client, request& words);
/// False for a command that runs at once, as all do before MULTI.
bool queue_for_exec(client_state& client, const command& kind, request& words);
/// Writes the refusal. A transaction that has lost a part must not run.
void refuse_request(client_state& client, const request& words, const std::string& refusal);

// In subscriptions.cpp.
/// Also PSUBSCRIBE.
task_ptr begin_subscribe(service& shared, client_state& client, request& words);

// In sentinel.cpp.
task_ptr begin_sentinel(service& shared, client_state& client, request& words);

// In config_commands.cpp.
task_ptr begin_config_get(service& shared, client_state& client, request& words);
task_ptr begin_config_set(service& shared, client_state& client, request& words);

// In info.cpp.
task_ptr begin_info(service& shared, client_state& client, request& words);

} // namespace onetrip::redis
