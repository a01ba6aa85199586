// Redis's conversions between replies and Lua's values.

#include "app/service/redis/batch/script_state.hpp"

#include <fmt/format.h>

#include <limits>

namespace onetrip::redis {
namespace {

constexpr int max_reply_depth = 100;

/// What does not fit becomes the least integer, as in Redis on x86.
std::int64_t truncated(lua_Number number) {
  constexpr auto least = std::numeric_limits<std::int64_t>::min();
  constexpr auto bound = -static_cast<lua_Number>(least);
  return number >= -bound && number < bound ? static_cast<std::int64_t>(number) : least;
}

/// {verbatim_string = {format = "txt", string = "…"}}
bool write_verbatim(lua_State* lua, reply_writer& out) {
  if (!push_field(lua, "verbatim_string", LUA_TTABLE) || !push_field(lua, "format", LUA_TSTRING))
    return false;
  lua_insert(lua, -2);
  if (!push_field(lua, "string", LUA_TSTRING))
    return false;
  out.verbatim(std::string{text_at(lua, -1)}, fmt::format("{:3}", text_at(lua, -3)).substr(0, 3));
  return true;
}

/// A table that stands for one value. It may leave more on the stack.
bool write_wrapped(lua_State* lua, reply_writer& out) {
  if (push_field(lua, "err", LUA_TSTRING))
    out.error(on_one_line(text_at(lua, -1)));
  else if (push_field(lua, "ok", LUA_TSTRING))
    out.status(on_one_line(text_at(lua, -1)));
  else if (push_field(lua, "double", LUA_TNUMBER))
    out.real(fmt::format("{:.17g}", lua_tonumber(lua, -1)));
  else if (push_field(lua, "big_number", LUA_TSTRING))
    out.big_number(on_one_line(text_at(lua, -1)));
  else
    return write_verbatim(lua, out);
  return true;
}

// NOLINTBEGIN(misc-no-recursion): replies nest, up to a limit
void write_pairs(lua_State* lua, reply_writer& out, bool has_values, int depth) {
  std::size_t count = 0;
  for (lua_pushnil(lua); lua_next(lua, -2) != 0; lua_pop(lua, 1))
    ++count;
  has_values ? out.map(count) : out.set(count);
  for (lua_pushnil(lua); lua_next(lua, -2) != 0;) {
    lua_pushvalue(lua, -2);
    write_reply(lua, depth);
    has_values ? write_reply(lua, depth) : lua_pop(lua, 1);
  }
}

/// Up to the first nil.
void write_elements(lua_State* lua, reply_writer& out, int depth) {
  int count = 0;
  for (lua_rawgeti(lua, -1, 1); !lua_isnil(lua, -1); lua_rawgeti(lua, -1, ++count + 1))
    lua_pop(lua, 1);
  lua_pop(lua, 1);
  out.array(static_cast<std::size_t>(count));
  for (int index = 1; index <= count; ++index) {
    lua_rawgeti(lua, -1, index);
    write_reply(lua, depth);
  }
}

void write_table(lua_State* lua, reply_writer& out, int depth) {
  const int table = lua_gettop(lua);
  if (write_wrapped(lua, out))
    return;
  lua_settop(lua, table);
  if (push_field(lua, "map", LUA_TTABLE))
    write_pairs(lua, out, true, depth);
  else if (push_field(lua, "set", LUA_TTABLE))
    write_pairs(lua, out, false, depth);
  else
    write_elements(lua, out, depth);
}

} // namespace

void write_reply(lua_State* lua, int depth) {
  auto& state = state_of(lua);
  auto& out = state.out;
  state.key.limit_reply(out);
  if (depth > max_reply_depth)
    state.key.stop(refusal_of("the script", "has a reply that nests more than 100 deep"));
  if (state.key.has_stopped())
    abandon_script(lua);
  luaL_checkstack(lua, 5, "for the reply");
  const int top = lua_gettop(lua);
  const int type = lua_type(lua, top);
  if (type == LUA_TSTRING)
    out.bulk(text_at(lua, top));
  else if (type == LUA_TNUMBER)
    out.integer(truncated(lua_tonumber(lua, top)));
  else if (type == LUA_TTABLE)
    write_table(lua, out, depth + 1);
  else if (type == LUA_TBOOLEAN && state.called.is_resp3)
    out.boolean(lua_toboolean(lua, top) != 0);
  else
    type == LUA_TBOOLEAN&& lua_toboolean(lua, top) != 0 ? out.integer(1) : out.null();
  lua_settop(lua, top - 1);
}

void push_reply(lua_State* lua, std::string_view& bytes) {
  const char type = bytes.front();
  const auto line = bytes.substr(1, bytes.find('\r') - 1);
  const auto number = parse_integer(line).value_or(0);
  bytes.remove_prefix(line.size() + 3);
  if (type == ':') {
    lua_pushnumber(lua, static_cast<lua_Number>(number));
  } else if (type == '_') {
    lua_pushnil(lua);
  } else if (type == '$' && number < 0) {
    lua_pushboolean(lua, 0);
  } else if (type == '$') {
    push_text(lua, bytes.substr(0, static_cast<std::size_t>(number)));
    bytes.remove_prefix(static_cast<std::size_t>(number) + 2);
  } else if (type == '*') {
    lua_newtable(lua);
    for (int index = 1; index <= number; ++index) {
      push_reply(lua, bytes);
      lua_rawseti(lua, -2, index);
    }
  } else {
    lua_newtable(lua);
    push_text(lua, line);
    lua_setfield(lua, -2, type == '-' ? "err" : "ok");
  }
}
// NOLINTEND(misc-no-recursion)

} // namespace onetrip::redis
