// A script's table `redis`.

#include "app/service/redis/batch/script_state.hpp"
#include "app/service/redis/request_reader.hpp"

#include <fmt/format.h>

#include <array>

namespace onetrip::redis {
namespace {

/// Such as {err = text}.
int push_wrapped(lua_State* lua, const char* field, std::string_view text) {
  lua_createtable(lua, 0, 1);
  push_text(lua, text);
  lua_setfield(lua, -2, field);
  return 1;
}

int raise_error_reply(lua_State* lua, std::string_view text) {
  push_wrapped(lua, "err", text);
  return lua_error(lua);
}

/// Leaves the reply in `called`. It calls nothing of Lua's that could raise an error.
void carry_out_arguments(lua_State* lua, script_state& state) {
  auto& out = state.called;
  out.bytes.clear();
  request words;
  std::size_t bytes = 0;
  for (int index = 1; index <= lua_gettop(lua); ++index) {
    if (lua_type(lua, index) == LUA_TNUMBER)
      words.push_back(fmt::format("{:.17g}", lua_tonumber(lua, index)));
    else if (lua_type(lua, index) == LUA_TSTRING)
      words.emplace_back(text_at(lua, index));
    else
      return out.error("ERR Lua redis lib command arguments must be strings or integers");
    bytes += words.back().size();
    if (words.back().size() > max_value_bytes || bytes > client_limits.bytes)
      return state.key.stop(refusal_of("the script", "has a command of more than 4 MiB"));
  }
  if (words.empty())
    return out.error("ERR Please specify at least one argument for this redis lib call");
  const auto verdict = look_up_command(words);
  const auto* kind = verdict.admitted;
  if (verdict.is_beyond_us)
    state.key.stop(verdict.refusal);
  else if (kind == nullptr)
    out.error("ERR Wrong number of args calling Redis command from script");
  else if (!fits_a_batch(kind->action) || kind->action == action::script)
    state.key.stop(refusal_of(
      "the script", fmt::format("calls '{}', which is no command on one key", kind->name)));
  else if (state.is_read_only && is_write(kind->action))
    out.error("ERR Write commands are not allowed from read-only scripts.");
  else
    state.key.carry_out(*kind, std::move(words), out);
}

int redis_pcall(lua_State* lua) {
  auto& state = state_of(lua);
  carry_out_arguments(lua, state);
  if (state.key.has_stopped())
    return abandon_script(lua);
  std::string_view bytes = state.called.bytes;
  push_reply(lua, bytes);
  return 1;
}

int redis_call(lua_State* lua) {
  redis_pcall(lua);
  return state_of(lua).called.bytes.starts_with('-') ? lua_error(lua) : 1;
}

/// Unlike Lua's own, it gives an error reply as a string.
int global_pcall(lua_State* lua) {
  luaL_checkany(lua, 1);
  const bool is_fine = lua_pcall(lua, lua_gettop(lua) - 1, LUA_MULTRET, 0) == 0;
  luaL_checkstack(lua, 2, "too many results");
  if (!is_fine && lua_istable(lua, -1) && push_field(lua, "err", LUA_TSTRING))
    lua_replace(lua, -2);
  lua_pushboolean(lua, is_fine ? 1 : 0);
  lua_insert(lua, 1);
  return lua_gettop(lua);
}

bool has_one_string(lua_State* lua) {
  return lua_gettop(lua) == 1 && lua_type(lua, 1) == LUA_TSTRING;
}

constexpr std::string_view not_one_string = "ERR wrong number or type of arguments";

int redis_status_reply(lua_State* lua) {
  return has_one_string(lua) ? push_wrapped(lua, "ok", text_at(lua, 1))
                             : push_wrapped(lua, "err", not_one_string);
}

int redis_error_reply(lua_State* lua) {
  if (!has_one_string(lua))
    return push_wrapped(lua, "err", not_one_string);
  auto given = text_at(lua, 1);
  given.remove_prefix(given.starts_with('-') ? 1 : 0);
  auto& text = state_of(lua).text;
  text = given.find(' ') == std::string_view::npos ? "ERR " : "";
  text += given.substr(0, given.find_last_not_of("\r\n") + 1);
  return push_wrapped(lua, "err", text);
}

int redis_sha1hex(lua_State* lua) {
  if (lua_gettop(lua) != 1)
    return raise_error_reply(lua, "ERR wrong number of arguments");
  const auto given = text_at(lua, 1);
  state_of(lua).text = sha1_hex(given);
  push_text(lua, state_of(lua).text);
  return 1;
}

int redis_setresp(lua_State* lua) {
  if (lua_gettop(lua) != 1)
    return raise_error_reply(lua, "ERR redis.setresp() requires one argument.");
  const auto version = lua_tonumber(lua, 1);
  if (version != 2 && version != 3)
    return raise_error_reply(lua, "ERR RESP version must be 2 or 3.");
  state_of(lua).called.is_resp3 = version == 3;
  return 0;
}

/// Only a script's effect ever reaches other nodes, which is what this asks for.
int redis_replicate_commands(lua_State* lua) {
  lua_pushboolean(lua, 1);
  return 1;
}

/// A script may run several times for one effect, so its log would mislead. There is no debugger,
/// and no replica that could be left out.
int do_nothing(lua_State* /*lua*/) {
  return 0;
}

} // namespace

void open_redis_library(lua_State* lua) {
  static constexpr auto functions = std::to_array<luaL_Reg>({
    {"call", redis_call},
    {"pcall", redis_pcall},
    {"status_reply", redis_status_reply},
    {"error_reply", redis_error_reply},
    {"sha1hex", redis_sha1hex},
    {"setresp", redis_setresp},
    {"replicate_commands", redis_replicate_commands},
    {"log", do_nothing},
    {"debug", do_nothing},
    {"breakpoint", do_nothing},
    {"set_repl", do_nothing},
    {nullptr, nullptr},
  });
  luaL_register(lua, "redis", functions.data());
  add_lacking_function(lua, "acl_check_cmd");
  for (const auto& [name, number] : {std::pair{"LOG_DEBUG", 0},
                                     {"LOG_VERBOSE", 1},
                                     {"LOG_NOTICE", 2},
                                     {"LOG_WARNING", 3},
                                     {"REPL_NONE", 0},
                                     {"REPL_AOF", 1},
                                     {"REPL_SLAVE", 2},
                                     {"REPL_REPLICA", 2},
                                     {"REPL_ALL", 3}}) {
    lua_pushinteger(lua, number);
    lua_setfield(lua, -2, name);
  }
  push_text(lua, dialect_version);
  lua_setfield(lua, -2, "REDIS_VERSION");
  lua_pushinteger(lua, 0x070000);
  lua_setfield(lua, -2, "REDIS_VERSION_NUM");
  lua_pop(lua, 1);
  lua_register(lua, "pcall", global_pcall);
}

} // namespace onetrip::redis
