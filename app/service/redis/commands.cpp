#include "app/service/redis/commands.hpp"

#include "app/service/redis/local_commands.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

#include <array>

namespace onetrip::redis {
namespace {

constexpr auto command_table = std::to_array<command>({
  {"get", 2, action::get, 1},
  {"set", -3, action::set, 1},
  {"mget", -2, action::mget, -1},
  {"exists", -2, action::exists, -1},
  {"strlen", 2, action::strlen, 1},
  {"del", -2, action::del, -1},
  {"scan", -2, action::scan},
  {"info", -1, action::info},
  {"ping", -1, action::local, 0, answer_ping},
  {"echo", 2, action::local, 0, answer_echo},
  {"quit", -1, action::local, 0, answer_quit},
  {"reset", 1, action::local, 0, answer_reset},
  {"auth", -2, action::local, 0, answer_auth},
  {"hello", -1, action::local, 0, answer_hello},
  {"select", 2, action::local, 0, answer_select},
  {"exec", 1, action::local, 0, answer_exec},
  {"discard", 1, action::local, 0, answer_discard},
  {"unwatch", 1, action::local, 0, answer_ok},
  {"client", -2, action::local},
  {"client|id", 2, action::local, 0, answer_client_id},
  {"client|getname", 2, action::local, 0, answer_client_getname},
  {"client|setname", 3, action::local, 0, answer_client_setname},
  {"client|setinfo", 4, action::local, 0, answer_ok},
  {"config", -2, action::local},
  {"config|get", -3, action::local, 0, answer_config_get},
  {"command", -1, action::local, 0, answer_command_info},
  {"command|info", -2, action::local, 0, answer_command_info},
  {"command|count", 2, action::local, 0, answer_command_count},
  {"command|docs", -2, action::local, 0, answer_command_docs},
});

constexpr std::string_view needs_consensus =
  "needs consensus, and onetrip has only atomic reads and writes";
constexpr std::string_view needs_clock = "needs a clock, and onetrip's keys never expire";

/// Names between spaces, and why each is refused.
constexpr auto refused_commands = std::to_array<std::pair<std::string_view, std::string_view>>({
  {"multi watch setnx msetnx getset getdel incr incrby incrbyfloat decr decrby append setrange "
   "setbit bitfield rename renamenx copy move eval evalsha eval_ro evalsha_ro script fcall "
   "fcall_ro function",
   needs_consensus},
  {"mset", "promises to write its keys together, which needs consensus; pipeline SETs instead"},
  {"setex psetex getex expire pexpire expireat pexpireat expiretime pexpiretime ttl pttl persist",
   needs_clock},
});

bool is_one_of(std::string_view word, std::string_view keywords) {
  for (std::size_t start = 0, end = 0; start < keywords.size(); start = end + 1) {
    end = std::min(keywords.find(' ', start), keywords.size());
    if (text::is_word(word, keywords.substr(start, end - start)))
      return true;
  }
  return false;
}

std::string refusal_for(std::string_view what, std::string_view reason) {
  return fmt::format("ERR {} is refused, and nothing was changed: it {}", what, reason);
}

const command* find_command(std::string_view name) {
  const auto* found = std::ranges::find_if(
    command_table, [&](const command& each) { return text::is_word(name, each.name); });
  return found != command_table.end() ? found : nullptr;
}

/// Redis quotes no more of a request than this.
constexpr std::size_t max_quoted_bytes = 128;

std::string refusal_of_unknown(const request& words) {
  for (const auto& [names, reason] : refused_commands)
    if (is_one_of(words[0], names))
      return refusal_for(words[0], reason);
  std::string arguments;
  for (std::size_t at = 1; at < words.size() && arguments.size() < max_quoted_bytes; ++at)
    arguments += '\'' + words[at].substr(0, max_quoted_bytes - arguments.size()) + "' ";
  return fmt::format("ERR unknown command '{}', with args beginning with: {}",
                     words[0].substr(0, max_quoted_bytes), arguments);
}

admission look_up_command(const request& words) {
  const auto* found = words[0].find('|') == std::string::npos ? find_command(words[0]) : nullptr;
  if (found == nullptr)
    return {nullptr, refusal_of_unknown(words)};
  if (words.size() > 1 && found->action == action::local
      && is_one_of(found->name, "client config command")) {
    const auto part = words[1].substr(0, max_quoted_bytes);
    found = find_command(words[0] + '|' + part);
    if (found == nullptr)
      return {nullptr, "ERR unknown subcommand '" + part + "'"};
  }
  if (found->arity > 0 ? std::ssize(words) != found->arity : std::ssize(words) < -found->arity)
    return {nullptr, wrong_arity(found->name)};
  return {found};
}

std::string refusal_of_set_options(const request& words) {
  const auto options = std::span{words}.subspan(3);
  // Consensus comes first: it is the reason that somebody who wants a lock must hear.
  for (const auto& option : options)
    if (is_one_of(option, "nx xx get ifeq ifne ifdeq ifdne"))
      return refusal_for("SET with " + option, needs_consensus);
  for (const auto& option : options) {
    if (is_one_of(option, "ex px exat pxat"))
      return refusal_for("SET with " + option, needs_clock);
    if (!text::is_word(option, "keepttl")) // no key has one to keep
      return std::string{syntax_error};
  }
  return {};
}

} // namespace

std::span<const command> all_commands() {
  return command_table;
}

admission admit(const request& words, client_state& client) {
  const auto& name = words[0];
  // A web page can make a browser send a request to loopback, with commands in its body.
  if (text::is_word(name, "post") || text::is_word(name, "host:"))
    return {nullptr, "ERR this port speaks Redis's protocol, not HTTP", true};
  if (text::is_word(name, "exec") && words.size() > 1) {
    client.is_in_transaction = false;
    return {nullptr, "EXECABORT Transaction discarded because of: "
                     "wrong number of arguments for 'exec' command"};
  }
  // Clients send a whole transaction before they read a reply, and count on all or nothing.
  if (client.is_in_transaction) {
    if (is_one_of(name, "exec discard reset quit"))
      return look_up_command(words);
    return {nullptr, "ERR not run, since MULTI was refused; DISCARD ends the transaction"};
  }
  client.is_in_transaction = text::is_word(name, "multi");
  auto verdict = look_up_command(words);
  if (verdict.admitted == nullptr)
    return verdict;
  if (!client.is_authenticated && !is_one_of(name, "auth hello reset quit"))
    return {nullptr, "NOAUTH Authentication required."};
  if (verdict.admitted->action == action::set)
    if (auto refusal = refusal_of_set_options(words); !refusal.empty())
      return {nullptr, std::move(refusal)};
  return verdict;
}

std::string wrong_arity(std::string_view name) {
  return fmt::format("ERR wrong number of arguments for '{}' command", name);
}

} // namespace onetrip::redis
