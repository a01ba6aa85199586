// Lua raises an error by `longjmp`, and so may any call that allocates. So while we call Lua, no
// object with a destructor is on the stack: such objects live in the `script_state`.

#pragma once

#include "app/service/redis/batch/working_key.hpp"

#include <lua.hpp>

#include <algorithm>
#include <array>

namespace onetrip::redis {

struct script_state {
  working_key& key;
  reply_writer& out;
  std::string_view source;
  std::string sha;
  std::span<const std::string> keys = {};
  std::span<const std::string> arguments = {};
  bool only_compiles = false;
  bool is_read_only = false;
  bool is_invalid = false;
  std::size_t steps = 0;
  std::size_t memory = 0;
  /// Where it last raised an error.
  std::string place = {};
  /// The reply to its last `redis.call`, in the protocol that `redis.setresp` has chosen.
  reply_writer called = {};
  /// On its way into Lua.
  std::string text = {};
  /// Of `math.random`.
  std::array<unsigned short, 3> random = {};
};

inline script_state& state_of(lua_State* lua) {
  void* state = nullptr;
  lua_getallocf(lua, &state);
  return *static_cast<script_state*>(state);
}

/// Of a string, or of a number, which it converts in place.
inline std::string_view text_at(lua_State* lua, int index) {
  std::size_t size = 0;
  const char* bytes = lua_tolstring(lua, index, &size);
  return {bytes, size};
}

inline void push_text(lua_State* lua, std::string_view text) {
  lua_pushlstring(lua, text.data(), text.size());
}

/// Pushes a field of the table on top, with no regard to its metatable, if it has that type.
inline bool push_field(lua_State* lua, const char* name, int type) {
  lua_pushstring(lua, name);
  lua_rawget(lua, -2);
  const bool is_there = lua_type(lua, -1) == type;
  lua_pop(lua, is_there ? 0 : 1);
  return is_there;
}

inline std::string on_one_line(std::string_view text) {
  std::string line{text};
  std::ranges::replace_if(
    line, [](char each) { return each == '\r' || each == '\n'; }, ' ');
  return line;
}

// In lua_sandbox.cpp.
/// Null if there is no memory.
lua_State* open_limited_lua(script_state& state);
/// Those that reach nothing outside.
void open_safe_libraries(lua_State* lua);
void seal_globals(lua_State* lua);
/// As `luaL_loadbuffer`, but never bytecode.
int load_source(lua_State* lua, std::string_view source, const char* name);
/// Once `working_key::has_stopped`. No `pcall` can go on after it.
int abandon_script(lua_State* lua);
/// Adds to the table on top a function of Redis's that we lack. To call it refuses the script.
void add_lacking_function(lua_State* lua, const char* name);

// In lua_redis.cpp.
void open_redis_library(lua_State* lua);

// In lua_replies.cpp.
/// Takes one reply off `bytes`.
void push_reply(lua_State* lua, std::string_view& bytes);
/// Writes the value on top to the script's client, and pops it.
void write_reply(lua_State* lua, int depth = 0);

} // namespace onetrip::redis
