// CONFIG GET and COMMAND, which clients send to learn what they have connected to.

#include "app/service/redis/commands.hpp"
#include "app/service/redis/glob.hpp"
#include "app/service/redis/local_commands.hpp"
#include "app/text/words.hpp"
#include "onetrip/limits.hpp"

#include <map>

namespace onetrip::redis {
namespace {

std::vector<command> main_commands() {
  std::vector<command> found;
  std::ranges::copy_if(all_commands(), std::back_inserter(found), [](const command& each) {
    return each.name.find('|') == std::string_view::npos;
  });
  return found;
}

void describe_command(reply_writer& out, const command& subject) {
  const bool writes = subject.action == action::change_key || subject.action == action::del;
  const bool reads = is_read(subject.action) || subject.action == action::inspect_key
                     || subject.action == action::scan;
  const int first_key = subject.last_key == 0 ? 0 : 1;
  out.array(10);
  out.bulk(subject.name);
  out.integer(subject.arity);
  out.array(writes || reads ? 1 : 0);
  if (writes || reads)
    out.status(writes ? "write" : "readonly");
  out.integer(first_key);
  out.integer(subject.last_key);
  out.integer(first_key); // the step from key to key
  // No categories, tips, key specifications or subcommands.
  for (int list = 0; list < 4; ++list)
    out.array(0);
}

} // namespace

void answer_config_get(client_state& client, const request& words) {
  constexpr std::size_t max_patterns = 64;
  if (words.size() > 2 + max_patterns)
    return client.out.error("ERR CONFIG GET takes at most 64 patterns");
  const std::map<std::string_view, std::string> settings{
    {"appendonly", "no"}, // a store is none of Redis's kinds of file
    {"databases", "1"},
    {"maxclients", std::to_string(client.port.max_connections)},
    {"maxmemory", "0"},
    {"maxmemory-policy", "noeviction"},
    {"proto-max-bulk-len", std::to_string(max_value_bytes)},
    {"save", ""},
    {"timeout", "0"}};
  std::map<std::string_view, std::string> chosen;
  for (const auto& word : std::span{words}.subspan(2)) {
    if (word.size() > glob::max_bytes)
      return client.out.error(glob::too_long);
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
}

void answer_command_info(client_state& client, const request& words) {
  const auto known = main_commands();
  if (words.size() <= 2) {
    client.out.array(known.size());
    for (const auto& each : known)
      describe_command(client.out, each);
    return;
  }
  client.out.array(words.size() - 2);
  for (const auto& word : std::span{words}.subspan(2)) {
    const auto found = std::ranges::find_if(
      known, [&](const command& each) { return text::is_word(word, each.name); });
    found != known.end() ? describe_command(client.out, *found) : client.out.null();
  }
}

void answer_command_count(client_state& client, const request& /*words*/) {
  client.out.count(main_commands().size());
}

void answer_command_docs(client_state& client, const request& /*words*/) {
  client.out.map(0);
}

} // namespace onetrip::redis
