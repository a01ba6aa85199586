#include "app/service/redis/commands.hpp"

#include "app/service/redis/key_commands.hpp"
#include "app/service/redis/local_commands.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

#include <array>

namespace onetrip::redis {
namespace {

constexpr command inspecting(std::string_view name, int arity, key_plan (*plan)(request&)) {
  return {name, arity, action::inspect_key, 1, nullptr, plan};
}

constexpr command changing(std::string_view name, int arity, key_plan (*plan)(request&)) {
  return {name, arity, action::change_key, 1, nullptr, plan};
}

constexpr auto command_table = std::to_array<command>({
  {"get", 2, action::get, 1},
  changing("set", -3, plan_set),
  {"mget", -2, action::mget, -1},
  {"exists", -2, action::exists, -1},
  {"strlen", 2, action::strlen, 1},
  {"del", -2, action::del, -1},
  changing("setnx", 3, plan_setnx),
  changing("setex", 4, plan_setex),
  changing("psetex", 4, plan_setex),
  changing("getset", 3, plan_getset),
  changing("getex", -2, plan_getex),
  changing("getdel", 2, plan_getdel),
  changing("delifeq", 3, plan_delifeq),
  changing("append", 3, plan_append),
  inspecting("getrange", 4, plan_getrange),
  inspecting("substr", 4, plan_getrange),
  changing("setrange", 4, plan_setrange),
  changing("incr", 2, plan_incr),
  changing("decr", 2, plan_incr),
  changing("incrby", 3, plan_incr),
  changing("decrby", 3, plan_incr),
  changing("incrbyfloat", 3, plan_incrbyfloat),
  changing("expire", -3, plan_expire),
  changing("pexpire", -3, plan_expire),
  changing("expireat", -3, plan_expire),
  changing("pexpireat", -3, plan_expire),
  inspecting("ttl", 2, plan_ttl),
  inspecting("pttl", 2, plan_ttl),
  inspecting("expiretime", 2, plan_ttl),
  inspecting("pexpiretime", 2, plan_ttl),
  changing("persist", 2, plan_persist),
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

/// Names between spaces, and why each is refused.
constexpr auto refused_commands = std::to_array<std::pair<std::string_view, std::string_view>>({
  {"multi watch", "needs transactions, and onetrip makes only single commands atomic"},
  {"eval evalsha eval_ro evalsha_ro script fcall fcall_ro function",
   "needs scripts, and onetrip runs none"},
  {"mset", "needs several keys to change together, and onetrip changes one at a time; pipeline "
           "SETs instead"},
  {"msetnx rename renamenx copy move",
   "needs several keys to change together, and onetrip changes one at a time"},
  {"setbit bitfield", "needs operations on bits, and onetrip has none; SETRANGE changes bytes"},
});

bool is_one_of(std::string_view word, std::string_view keywords) {
  for (std::size_t start = 0, end = 0; start < keywords.size(); start = end + 1) {
    end = std::min(keywords.find(' ', start), keywords.size());
    if (text::is_word(word, keywords.substr(start, end - start)))
      return true;
  }
  return false;
}

const command* find_command(std::string_view name) {
  const auto* found = std::ranges::find_if(
    command_table, [&](const command& each) { return text::is_word(name, each.name); });
  return found != command_table.end() ? found : nullptr;
}

std::string refusal_of_unknown(const request& words) {
  for (const auto& [names, reason] : refused_commands)
    if (is_one_of(words[0], names))
      return fmt::format("ERR {} is refused, and nothing was changed: it {}", words[0], reason);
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
  return verdict;
}

std::string wrong_arity(std::string_view name) {
  return fmt::format("ERR wrong number of arguments for '{}' command", name);
}

} // namespace onetrip::redis
