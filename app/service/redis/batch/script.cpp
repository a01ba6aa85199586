#include "app/service/redis/batch/script.hpp"

#include "app/service/redis/batch/script_state.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

namespace onetrip::redis {
namespace {

void set_global_list(lua_State* lua, const char* name, std::span<const std::string> words) {
  lua_createtable(lua, static_cast<int>(words.size()), 0);
  for (int index = 0; const auto& word : words) {
    push_text(lua, word);
    lua_rawseti(lua, -2, ++index);
  }
  lua_setglobal(lua, name);
}

/// A handler of errors. If a function in C has raised it, the place is that of the call.
int note_place_of_error(lua_State* lua) {
  lua_Debug frame{};
  for (int level = 1; level <= 2 && lua_getstack(lua, level, &frame) != 0; ++level) {
    lua_getinfo(lua, "Sl", &frame);
    state_of(lua).place = fmt::format("{:.128}:{}", frame.source, frame.currentline);
    if (frame.what != std::string_view{"C"})
      break;
  }
  return 1;
}

void write_raised_error(lua_State* lua, script_state& state) {
  const bool is_reply = lua_istable(lua, -1) && push_field(lua, "err", LUA_TSTRING);
  std::string_view message = lua_isnil(lua, -1) ? "nil" : "unknown error";
  if (lua_isstring(lua, -1) != 0)
    message = text_at(lua, -1);
  state.out.error(fmt::format("{}{} script: {}, on {}.", is_reply ? "" : "ERR ",
                              on_one_line(message), state.sha, state.place));
}

int compile_and_run(lua_State* lua) {
  auto& state = state_of(lua);
  lua_pushcfunction(lua, note_place_of_error);
  state.is_invalid = load_source(lua, state.source, "@user_script") != 0;
  if (state.is_invalid) {
    state.out.error("ERR Error compiling script (new function): " + on_one_line(text_at(lua, -1)));
    return 0;
  }
  if (state.only_compiles) {
    state.out.bulk(state.sha);
    return 0;
  }
  open_safe_libraries(lua);
  open_redis_library(lua);
  set_global_list(lua, "KEYS", state.keys);
  set_global_list(lua, "ARGV", state.arguments);
  seal_globals(lua);
  lua_pcall(lua, 0, 1, -2) == 0 ? write_reply(lua) : write_raised_error(lua, state);
  return 0;
}

/// Takes a line such as "#!lua flags=no-writes" off the source. Of Redis's flags, only that one
/// means anything here. False if it is for another engine.
bool take_shebang(script_state& state) {
  if (!state.source.starts_with("#!"))
    return true;
  auto line = state.source.substr(0, state.source.find('\n'));
  state.source.remove_prefix(line.size());
  state.is_read_only |= text::mentions(line, "no-writes");
  return text::take_word(line) == "#!lua";
}

void run_script(script_state& state) {
  state.is_invalid = !take_shebang(state);
  if (state.is_invalid)
    return state.out.error("ERR Unexpected engine in script shebang");
  const std::unique_ptr<lua_State, decltype(&lua_close)> lua{open_limited_lua(state), lua_close};
  // Only a limit ends it that way, and has then given its own reason.
  if (!lua || lua_cpcall(lua.get(), compile_and_run, nullptr) != 0)
    state.key.stop(refusal_of("the script", "ran out of memory"));
}

} // namespace

void run_script_command(const request& words, working_key& key, reply_writer& out,
                        std::vector<std::string>& invalid_scripts) {
  const bool only_compiles = words[0] == "script";
  const auto& source = words[only_compiles ? 2 : 1];
  script_state state{key, out, source, sha1_hex(source)};
  state.only_compiles = only_compiles;
  state.is_read_only = words[0].ends_with("_ro");
  if (!only_compiles) {
    const auto count = count_of_keys(words);
    if (const auto* error = std::get_if<std::string_view>(&count))
      return out.error(*error);
    state.keys = std::span{words}.subspan(3, std::get<std::size_t>(count));
    state.arguments = std::span{words}.subspan(3 + state.keys.size());
  }
  if (words[0].starts_with("evalsha"))
    return out.error(no_such_script);
  if (source.size() > max_script_bytes)
    return key.stop(refusal_of("the script", "has more than 256 KiB"));
  run_script(state);
  if (state.is_invalid)
    invalid_scripts.push_back(state.sha);
}

} // namespace onetrip::redis
