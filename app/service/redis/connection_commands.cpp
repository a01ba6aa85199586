#include "app/service/redis/integer.hpp"
#include "app/service/redis/local_commands.hpp"
#include "app/service/redis/login.hpp"
#include "app/text/words.hpp"

#include <chrono>

namespace onetrip::redis {
namespace {

/// Writes the error if it fails.
bool authenticate(client_state& client, std::string_view user, std::string_view attempt) {
  constexpr int max_wrong_passwords = 3;
  if (log_in(client, user, attempt))
    return true;
  client.out.error("WRONGPASS invalid username-password pair or user is disabled.");
  client.is_closing = ++client.wrong_passwords >= max_wrong_passwords;
  return false;
}

/// Writes the error if it fails.
bool name_client(client_state& client, const std::string& name) {
  constexpr std::size_t max_client_name_bytes = 1024;
  if (name.size() > max_client_name_bytes) {
    client.out.error("ERR a client's name may have at most 1024 bytes");
    return false;
  }
  if (!std::ranges::all_of(name, [](char each) { return each >= '!' && each <= '~'; })) {
    client.out.error("ERR Client names cannot contain spaces, newlines or special characters.");
    return false;
  }
  client.name = name.empty() ? std::nullopt : std::optional{name};
  return true;
}

/// Writes the error if it fails.
bool apply_hello_options(client_state& client, const request& words) {
  bool is_fine = true;
  for (std::size_t at = 2; is_fine && at < words.size();) {
    if (text::is_word(words[at], "auth") && at + 2 < words.size()) {
      is_fine = authenticate(client, words[at + 1], words[at + 2]);
      at += 3;
    } else if (text::is_word(words[at], "setname") && at + 1 < words.size()) {
      is_fine = name_client(client, words[at + 1]);
      at += 2;
    } else {
      client.out.error("ERR Syntax error in HELLO option '" + text::excerpt(words[at]) + "'");
      is_fine = false;
    }
  }
  return is_fine;
}

void describe_connection(client_state& client) {
  auto& out = client.out;
  out.map(7);
  for (const auto word :
       std::initializer_list<std::string_view>{"server", "onetrip", "version", dialect_version})
    out.bulk(word);
  out.bulk("proto");
  out.count(out.is_resp3 ? 3 : 2);
  out.bulk("id");
  out.count(client.id);
  // Any node takes any write, so to a client each is a master that stands alone.
  for (const auto* word : {"mode", "standalone", "role", "master", "modules"})
    out.bulk(word);
  out.array(0);
}

} // namespace

void answer_ok(client_state& client, const request& /*words*/) {
  client.out.status("OK");
}

void answer_ping(client_state& client, const request& words) {
  if (words.size() > 2)
    return client.out.error(wrong_arity("ping"));
  if (!client.only_listens())
    return words.size() == 2 ? client.out.bulk(words[1]) : client.out.status("PONG");
  client.out.array(2);
  client.out.bulk("pong");
  client.out.bulk(words.size() == 2 ? words[1] : "");
}

void answer_echo(client_state& client, const request& words) {
  client.out.bulk(words[1]);
}

void answer_quit(client_state& client, const request& /*words*/) {
  client.out.status("OK");
  client.is_closing = true;
}

void answer_reset(client_state& client, const request& /*words*/) {
  client.name.reset();
  reset_login(client);
  client.end_transaction();
  client.channels.clear();
  client.patterns.clear();
  client.out.is_resp3 = false;
  client.out.status("RESET");
}

void answer_auth(client_state& client, const request& words) {
  if (words.size() > 3)
    return client.out.error(syntax_error);
  if (words.size() == 2 && !client.port.password)
    return client.out.error("ERR AUTH <password> called without any password configured for the "
                            "default user. Are you sure your configuration is correct?");
  if (authenticate(client, words.size() == 3 ? std::string_view{words[1]} : default_user,
                   words.back()))
    client.out.status("OK");
}

void answer_hello(client_state& client, const request& words) {
  const std::int64_t current = client.out.is_resp3 ? 3 : 2;
  const auto version = words.size() > 1 ? parse_integer(words[1]) : current;
  if (!version)
    return client.out.error("ERR Protocol version is not an integer or out of range");
  if (version != 2 && version != 3)
    return client.out.error("NOPROTO unsupported protocol version");
  if (!apply_hello_options(client, words))
    return;
  if (!client.is_authenticated())
    return client.out.error("NOAUTH HELLO must follow AUTH, or have AUTH default <password>");
  client.out.is_resp3 = version == 3;
  describe_connection(client);
}

void answer_acl_whoami(client_state& client, const request& /*words*/) {
  client.out.bulk(client.rights.holder());
}

void answer_select(client_state& client, const request& words) {
  const auto index = parse_integer(words[1]);
  if (index == 0)
    return client.out.status("OK");
  client.out.error(index ? "ERR DB index is out of range" : not_an_integer);
}

void answer_time(client_state& client, const request& /*words*/) {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  const auto seconds = std::chrono::floor<std::chrono::seconds>(now);
  client.out.array(2);
  client.out.bulk(std::to_string(seconds.count()));
  client.out.bulk(std::to_string((now - seconds) / std::chrono::microseconds{1}));
}

void answer_client_id(client_state& client, const request& /*words*/) {
  client.out.count(client.id);
}

void answer_client_getname(client_state& client, const request& /*words*/) {
  client.out.value(client.name);
}

void answer_client_setname(client_state& client, const request& words) {
  if (name_client(client, words[2]))
    client.out.status("OK");
}

} // namespace onetrip::redis
