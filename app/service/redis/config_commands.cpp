#include "app/service/redis/login.hpp"
#include "app/service/redis/service.hpp"
#include "app/service/redis/task_commands.hpp"

namespace onetrip::redis {

task_ptr begin_config_get(service& shared, client_state& client, request& words) {
  constexpr std::size_t max_patterns = 64;
  if (words.size() > 2 + max_patterns)
    return answer_error(client, "ERR CONFIG GET takes at most 64 patterns");
  const std::map<std::string_view, std::string> settings{
    {"appendonly", "no"}, // a store is none of Redis's kinds of file
    {"databases", "1"},
    {"maxclients", std::to_string(client.port.max_connections)},
    {"maxmemory", "0"},
    {"maxmemory-policy", "noeviction"},
    {"notify-keyspace-events", shared.watches.classes.letters()},
    {"proto-max-bulk-len", std::to_string(max_value_bytes)},
    {"save", ""},
    {"tcp-keepalive", "300"},
    {"timeout", "0"}};
  std::map<std::string_view, std::string> chosen;
  for (const auto& word : std::span{words}.subspan(2)) {
    if (word.size() > glob::max_bytes)
      return answer_error(client, glob::too_long);
    const glob pattern{word};
    for (const auto& each : settings)
      if (text::is_word(word, each.first) || pattern.matches(each.first))
        chosen.insert(each);
  }
  client.out.map(chosen.size());
  for (const auto& [name, setting] : chosen) {
    client.out.bulk(name);
    client.out.bulk(setting);
  }
  return nullptr;
}

task_ptr begin_config_set(service& shared, client_state& client, request& words) {
  if (words.size() != 4 || !text::is_word(words[2], "notify-keyspace-events"))
    return answer_error(client, refusal_of("CONFIG SET", "can set only notify-keyspace-events"));
  const auto classes = event_classes::parse(words[3]);
  if (!classes)
    return answer_error(client, "ERR CONFIG SET failed (possibly related to argument "
                                "'notify-keyspace-events') - Invalid event class character. Use "
                                "'Ag$lshzxeKEtmdn'.");
  // Subscribers often ask for what is set already.
  if (const auto objection = client.rights.objection_to_administering();
      !objection.empty() && classes->letters() != shared.watches.classes.letters())
    return answer_error(client, no_permission(objection));
  shared.watches.classes = *classes;
  client.out.status("OK");
  return nullptr;
}

} // namespace onetrip::redis
