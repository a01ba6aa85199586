// COMMAND, which clients send to learn what they have connected to.

#include "app/service/redis/commands.hpp"
#include "app/service/redis/local_commands.hpp"
#include "app/text/words.hpp"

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
  const bool writes = is_write(subject.action);
  const bool reads = is_read(subject.action) || subject.action == action::inspect_key
                     || subject.action == action::inspect_keys;
  const int first_key = subject.last_key == 0 ? 0 : 1;
  out.array(10);
  out.bulk(subject.name);
  out.integer(subject.arity);
  out.array(writes || reads ? 1 : 0);
  if (writes || reads)
    out.status(writes ? "write" : "readonly");
  out.integer(first_key);
  out.integer(subject.last_key);
  out.integer(first_key == 0 ? 0 : subject.key_step);
  // No categories, tips, key specifications or subcommands.
  for (int list = 0; list < 4; ++list)
    out.array(0);
}

} // namespace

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
