#include "app/service/redis/commands.hpp"

#include "app/service/redis/key_commands.hpp"
#include "app/service/redis/local_commands.hpp"
#include "app/service/redis/login.hpp"
#include "app/service/redis/task_commands.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

namespace onetrip::redis {
namespace {

constexpr command inspecting(std::string_view name, int arity, key_plan (*plan)(request&)) {
  return {name, arity, action::inspect_key, 1, 1, nullptr, plan};
}

constexpr command changing(std::string_view name, int arity, key_plan (*plan)(request&)) {
  return {name, arity, action::change_key, 1, 1, nullptr, plan};
}

constexpr command answering(std::string_view name, int arity, decltype(command::answer) answer,
                            action kind = action::other) {
  return {name, arity, kind, 0, 1, answer};
}

constexpr command beginning(std::string_view name, int arity, decltype(command::begin) begin,
                            action kind = action::other, int last_key = 0) {
  return {name, arity, kind, last_key, 1, nullptr, nullptr, begin};
}

constexpr auto command_table = std::to_array<command>({
  {"get", 2, action::get, 1},
  changing("set", -3, plan_set),
  {"mget", -2, action::mget, -1},
  {"exists", -2, action::exists, -1},
  {"touch", -2, action::exists, -1},
  {"strlen", 2, action::strlen, 1},
  {"type", 2, action::type, 1},
  beginning("del", -2, begin_del, action::del, -1),
  beginning("unlink", -2, begin_del, action::del, -1),
  {"mset", -3, action::change_key, -1, 2, nullptr, plan_mset},
  {"msetnx", -3, action::change_key, -1, 2, nullptr, plan_mset},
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
  beginning("eval", -3, begin_eval, action::script),
  beginning("evalsha", -3, begin_eval, action::script),
  beginning("eval_ro", -3, begin_eval, action::script),
  beginning("evalsha_ro", -3, begin_eval, action::script),
  {"script", -2, action::other},
  beginning("script|load", 3, begin_script_load),
  beginning("script|exists", -3, begin_script_exists),
  beginning("script|flush", -2, begin_script_flush),
  answering("multi", 1, answer_multi),
  beginning("exec", 1, begin_exec),
  answering("discard", 1, answer_discard),
  beginning("watch", -2, begin_watch, action::other, -1),
  answering("unwatch", 1, answer_unwatch, action::plain),
  beginning("scan", -2, begin_scan, action::inspect_keys),
  beginning("keys", 2, begin_keys, action::inspect_keys),
  beginning("dbsize", 1, begin_dbsize, action::inspect_keys),
  beginning("flushdb", -1, begin_flush, action::flush),
  beginning("flushall", -1, begin_flush, action::flush),
  beginning("subscribe", -2, begin_subscribe),
  beginning("psubscribe", -2, begin_subscribe),
  answering("unsubscribe", -1, answer_unsubscribe),
  answering("punsubscribe", -1, answer_unsubscribe),
  {"sentinel", -2, action::other},
  beginning("sentinel|get-master-addr-by-name", 3, begin_sentinel),
  beginning("sentinel|master", 3, begin_sentinel),
  beginning("sentinel|masters", 2, begin_sentinel),
  beginning("sentinel|sentinels", 3, begin_sentinel),
  beginning("sentinel|replicas", 3, begin_sentinel),
  beginning("sentinel|slaves", 3, begin_sentinel),
  answering("role", 1, answer_role),
  beginning("info", -1, begin_info),
  answering("ping", -1, answer_ping, action::plain),
  answering("echo", 2, answer_echo, action::plain),
  answering("time", 1, answer_time, action::plain),
  answering("select", 2, answer_select, action::plain),
  answering("quit", -1, answer_quit),
  answering("reset", 1, answer_reset),
  answering("auth", -2, answer_auth),
  answering("hello", -1, answer_hello),
  {"acl", -2, action::other},
  answering("acl|whoami", 2, answer_acl_whoami),
  {"client", -2, action::other},
  answering("client|id", 2, answer_client_id),
  answering("client|getname", 2, answer_client_getname),
  answering("client|setname", 3, answer_client_setname),
  answering("client|setinfo", 4, answer_ok),
  {"config", -2, action::other},
  beginning("config|get", -3, begin_config_get),
  beginning("config|set", -4, begin_config_set),
  answering("command", -1, answer_command_info),
  answering("command|info", -2, answer_command_info),
  answering("command|count", 2, answer_command_count),
  answering("command|docs", -2, answer_command_docs),
  // There are none, so they are all gone.
  answering("function|flush", -2, answer_ok),
});

/// Names between spaces, and why each is refused.
constexpr auto refused_commands = std::to_array<std::pair<std::string_view, std::string_view>>({
  {"rename renamenx copy move lcs bitop swapdb", needs_several_keys},
  {"fcall fcall_ro function", "needs functions, and onetrip has only the scripts of EVAL"},
  {"setbit getbit bitcount bitpos bitfield bitfield_ro",
   "needs operations on bits, and onetrip has none; SETRANGE changes bytes"},
  {"publish spublish ssubscribe", needs_messages},
  {"hdel hexists hget hgetall hincrby hincrbyfloat hkeys hlen hmget hmset hrandfield hscan hset "
   "hsetnx hstrlen hvals",
   "needs hashes, and onetrip has only strings"},
  {"blmove blmpop blpop brpop brpoplpush lindex linsert llen lmove lmpop lpop lpos lpush lpushx "
   "lrange lrem lset ltrim rpop rpoplpush rpush rpushx sort sort_ro",
   "needs lists, and onetrip has only strings"},
  {"sadd scard sdiff sdiffstore sinter sintercard sinterstore sismember smembers smismember smove "
   "spop srandmember srem sscan sunion sunionstore",
   "needs sets, and onetrip has only strings"},
  {"bzmpop bzpopmax bzpopmin zadd zcard zcount zdiff zdiffstore zincrby zinter zintercard "
   "zinterstore zlexcount zmpop zmscore zpopmax zpopmin zrandmember zrange zrangebylex "
   "zrangebyscore zrangestore zrank zrem zremrangebylex zremrangebyrank zremrangebyscore zrevrange "
   "zrevrangebylex zrevrangebyscore zrevrank zscan zscore zunion zunionstore geoadd geodist "
   "geohash geopos georadius georadiusbymember geosearch geosearchstore",
   "needs sorted sets, and onetrip has only strings"},
  {"xack xadd xautoclaim xclaim xdel xgroup xinfo xlen xpending xrange xread xreadgroup xrevrange "
   "xsetid xtrim",
   "needs streams, and onetrip has only strings"},
  {"pfadd pfcount pfmerge", "needs HyperLogLogs, and onetrip has only strings"},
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

admission refuse_unknown(const request& words) {
  for (const auto& [names, reason] : refused_commands)
    if (is_one_of(words[0], names))
      return {.refusal = refusal_of(words[0], reason), .is_beyond_us = true};
  std::string arguments;
  for (std::size_t at = 1; at < words.size() && arguments.size() < max_quoted_bytes; ++at)
    arguments += '\'' + words[at].substr(0, max_quoted_bytes - arguments.size()) + "' ";
  return {.refusal = fmt::format("ERR unknown command '{}', with args beginning with: {}",
                                 words[0].substr(0, max_quoted_bytes), arguments),
          .is_beyond_us = true};
}

/// Other commands on several keys promise only that each is atomic.
bool joins_several_keys(const request& words, const command& kind) {
  const bool has_pairs = kind.key_step == 2 && words.size() % 2 == 1;
  if (kind.action != action::script && !has_pairs)
    return false;
  const auto keys = keys_in(words, kind);
  return std::ranges::adjacent_find(keys, std::not_equal_to{}) != keys.end();
}

} // namespace

std::span<const command> all_commands() {
  return command_table;
}

admission look_up_command(const request& words) {
  const auto* found = words[0].find('|') == std::string::npos ? find_command(words[0]) : nullptr;
  const bool has_parts =
    words.size() > 1 && (found == nullptr || found->action == action::other)
    && is_one_of(words[0], "acl client config command script sentinel function");
  if (has_parts) {
    const auto part = words[1].substr(0, max_quoted_bytes);
    const auto* whole = std::exchange(found, find_command(words[0] + '|' + part));
    if (found == nullptr && whole != nullptr)
      return {.refusal = "ERR unknown subcommand '" + part + "'", .is_beyond_us = true};
  }
  if (found == nullptr)
    return refuse_unknown(words);
  if (found->arity > 0 ? std::ssize(words) != found->arity : std::ssize(words) < -found->arity)
    return {nullptr, wrong_arity(found->name)};
  if (joins_several_keys(words, *found))
    return {.refusal = refusal_of(words[0], needs_several_keys), .is_beyond_us = true};
  return {found};
}

admission admit(const request& words, const client_state& client) {
  const auto& name = words[0];
  // A web page can make a browser send a request to loopback, with commands in its body.
  if (text::is_word(name, "post") || text::is_word(name, "host:"))
    return {nullptr, "ERR this port speaks Redis's protocol, not HTTP", true};
  auto verdict = look_up_command(words);
  if (verdict.admitted == nullptr)
    return verdict;
  if (!client.is_authenticated() && !is_one_of(name, "auth hello reset quit"))
    return {nullptr, demand_for_login(client)};
  if (client.only_listens()
      && !is_one_of(name, "subscribe psubscribe unsubscribe punsubscribe ping quit reset"))
    return {nullptr, fmt::format("ERR Can't execute '{}': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / "
                                 "PING / QUIT / RESET are allowed in this context",
                                 verdict.admitted->name)};
  return verdict;
}

std::vector<std::string_view> keys_in(const request& words, const command& kind) {
  if (kind.action == action::script) {
    const auto count = parse_integer(words[2]).value_or(0);
    const bool is_right = count >= 0 && count <= std::ssize(words) - 3;
    return {words.begin() + 3, words.begin() + 3 + (is_right ? count : 0)};
  }
  const auto step = static_cast<std::size_t>(kind.key_step);
  const auto last =
    kind.last_key < 0 ? words.size() - step : static_cast<std::size_t>(kind.last_key);
  std::vector<std::string_view> keys;
  for (std::size_t at = 1; at <= last; at += step)
    keys.emplace_back(words[at]);
  return keys;
}

std::string refusal_of(std::string_view what, std::string_view reason) {
  return fmt::format("ERR {} is refused, and nothing was changed: it {}", what, reason);
}

} // namespace onetrip::redis
