// What a script can reach, and how much it can use.

#include "app/service/redis/batch/script_state.hpp"

#include <cmath>
#include <cstdlib>

namespace onetrip::redis {
namespace {

constexpr std::size_t max_script_steps = 20'000'000;
constexpr std::size_t max_script_memory = std::size_t{64} << 20U;
constexpr int steps_between_checks = 1000;

void* allocate_for_lua(void* owner, void* block, std::size_t old_size, std::size_t size) {
  auto& state = *static_cast<script_state*>(owner);
  if (size > old_size && size - old_size > max_script_memory - state.memory)
    state.key.stop(refusal_of("the script", "needs more than 64 MiB of memory"));
  if (size > old_size && state.key.has_stopped())
    return nullptr;
  void* moved = nullptr;
  if (size == 0)
    std::free(block);
  else
    moved = std::realloc(block, size);
  if (size == 0 || moved != nullptr)
    state.memory = state.memory - old_size + size;
  return moved;
}

void count_steps(lua_State* lua, lua_Debug* /*place*/) {
  auto& state = state_of(lua);
  state.steps += steps_between_checks;
  if (state.steps > max_script_steps)
    state.key.stop(refusal_of("the script", "takes more than 20 million steps"));
  if (state.key.has_stopped())
    abandon_script(lua);
}

int load_string(lua_State* lua) {
  luaL_checkstring(lua, 1);
  if (load_source(lua, text_at(lua, 1), luaL_optstring(lua, 2, lua_tostring(lua, 1))) == 0)
    return 1;
  lua_pushnil(lua);
  lua_insert(lua, -2);
  return 2;
}

/// A script that is right for Redis must not be left half done.
int refuse_for_lack(lua_State* lua, std::string_view name) {
  state_of(lua).key.stop(
    refusal_of("the script", "needs '" + std::string{name} + "', which onetrip's Lua lacks"));
  return abandon_script(lua);
}

int call_lacking_function(lua_State* lua) {
  return refuse_for_lack(lua, text_at(lua, lua_upvalueindex(1)));
}

/// Redis's are POSIX's 48-bit numbers, so that a seed gives the same ones here.
void seed_script(script_state& state, std::uint32_t seed) {
  constexpr unsigned short low_bits = 0x330e;
  state.random = {low_bits, static_cast<unsigned short>(seed),
                  static_cast<unsigned short>(seed >> 16U)};
}

int math_randomseed(lua_State* lua) {
  seed_script(state_of(lua), static_cast<std::uint32_t>(luaL_checkinteger(lua, 1)));
  return 0;
}

int math_random(lua_State* lua) {
  constexpr long range = std::numeric_limits<std::int32_t>::max();
  const auto share =
    static_cast<lua_Number>(::nrand48(state_of(lua).random.data()) % range) / range;
  const int count = lua_gettop(lua);
  if (count > 2)
    return luaL_error(lua, "wrong number of arguments");
  const lua_Number least = count == 2 ? luaL_checkint(lua, 1) : 1;
  const lua_Number most = count > 0 ? luaL_checkint(lua, count) : 1;
  luaL_argcheck(lua, least <= most, count, "interval is empty");
  lua_pushnumber(lua, count == 0 ? share : least + std::floor(share * (most - least + 1)));
  return 1;
}

int read_missing_global(lua_State* lua) {
  const char* name = luaL_checkstring(lua, 2);
  for (const std::string_view lacking :
       {"bit", "cjson", "cmsgpack", "coroutine", "load", "newproxy", "struct"})
    if (name == lacking)
      return refuse_for_lack(lua, name);
  return luaL_error(lua, "Script attempted to access nonexistent global variable '%s'", name);
}

int write_new_global(lua_State* lua) {
  return luaL_error(lua, "Attempt to modify a readonly table");
}

} // namespace

lua_State* open_limited_lua(script_state& state) {
  auto* lua = lua_newstate(allocate_for_lua, &state);
  if (lua != nullptr)
    lua_sethook(lua, count_steps, LUA_MASKCOUNT, steps_between_checks);
  return lua;
}

void open_safe_libraries(lua_State* lua) {
  for (const auto open : {luaopen_base, luaopen_table, luaopen_string, luaopen_math}) {
    lua_pushcfunction(lua, open);
    lua_call(lua, 0, 0);
  }
  // The last two could run code that no step is counted for.
  for (const auto* name : {"dofile", "loadfile", "load", "print", "newproxy", "coroutine"}) {
    lua_pushnil(lua);
    lua_setglobal(lua, name);
  }
  lua_register(lua, "loadstring", load_string);
  lua_getglobal(lua, "string");
  add_lacking_function(lua, "dump");
  static constexpr auto chance = std::to_array<luaL_Reg>(
    {{"random", math_random}, {"randomseed", math_randomseed}, {nullptr, nullptr}});
  luaL_register(lua, "math", chance.data());
  lua_pop(lua, 2);
  seed_script(state_of(lua), static_cast<std::uint32_t>(
                               std::chrono::system_clock::now().time_since_epoch().count()));
}

void add_lacking_function(lua_State* lua, const char* name) {
  lua_pushstring(lua, name);
  lua_pushcclosure(lua, call_lacking_function, 1);
  lua_setfield(lua, -2, name);
}

void seal_globals(lua_State* lua) {
  lua_createtable(lua, 0, 2);
  lua_pushcfunction(lua, read_missing_global);
  lua_setfield(lua, -2, "__index");
  lua_pushcfunction(lua, write_new_global);
  lua_setfield(lua, -2, "__newindex");
  lua_setmetatable(lua, LUA_GLOBALSINDEX);
}

int load_source(lua_State* lua, std::string_view source, const char* name) {
  if (!source.starts_with(LUA_SIGNATURE[0]))
    return luaL_loadbuffer(lua, source.data(), source.size(), name);
  lua_pushliteral(lua, "bytecode is not allowed");
  return LUA_ERRSYNTAX;
}

int abandon_script(lua_State* lua) {
  // Whoever catches this gets it again at the next step.
  lua_sethook(lua, count_steps, LUA_MASKCOUNT, 1);
  // There is no more memory for it, and of all errors only that one runs no handler of `xpcall`.
  lua_newuserdata(lua, 1);
  return 0;
}

} // namespace onetrip::redis
