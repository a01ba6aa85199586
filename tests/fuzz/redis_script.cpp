// Any script gives exactly one reply, and a change that a register can take; a refused one gives no
// change. Lua is not instrumented, so most scripts come from a grammar that the input steers.
// Sources: app/service/redis/*.cpp app/service/redis/batch/*.cpp app/text/quoting.cpp
// Sources: actors/process/error.cpp actors/protocol/update_rule.cpp

#include "app/service/redis/batch/batch.hpp"
#include "app/service/redis/commands.hpp"
#include "onetrip/limits.hpp"
#include "tests/fuzz/redis_input.hpp"

namespace {

using namespace onetrip;

std::string quoted_for_lua(std::string_view bytes) {
  std::string text = "'";
  for (const char byte : bytes)
    text += '\\' + std::to_string(1000 + static_cast<unsigned char>(byte)).substr(1);
  return text + '\'';
}

/// In a form, `$` is an expression, `@` a command's name, and `?` any bytes.
// NOLINTNEXTLINE(misc-no-recursion): up to a depth
std::string expression(test::fuzz_choices& choose, int depth) {
  const auto form =
    depth > 6 || choose.below(2) == 0
      ? choose.one_of({"KEYS[1]", "?", "nil", "true", "false", "1", "-1", "0/0", "2^63", "1e4",
                       "ARGV", "_G", "redis", "v", "'ex'", "'nx'", "'get'", "4194303", "cjson"})
      : choose.one_of({"redis.call(@, KEYS[1])",
                       "redis.pcall(@, KEYS[1], $)",
                       "redis.pcall(@, KEYS[1], $, $)",
                       "redis.call(@, $, $, $, $)",
                       "redis.pcall(unpack($))",
                       "{$, $, $}",
                       "{err = $}",
                       "{ok = $}",
                       "{double = $}",
                       "{big_number = $}",
                       "{map = {[$] = $}}",
                       "{set = $}",
                       "{map = $}",
                       "{verbatim_string = {format = $, string = $}}",
                       "redis.error_reply($)",
                       "redis.status_reply($)",
                       "redis.sha1hex($)",
                       "redis.setresp(3)",
                       "error($, $)",
                       "pcall($, $)",
                       "{pcall(function() return $ end)}",
                       "loadstring($, $)($)",
                       "xpcall(function() return $ end, function(v) return $ end)",
                       "($) .. ($)",
                       "($)[$]",
                       "setmetatable({}, {__index = function(v) return $ end})",
                       "rawset($, $, $)",
                       "('x'):rep(999):rep(3e4)",
                       "collectgarbage($)",
                       "getmetatable(_G).__index($, $)",
                       "(function(v) return $ end)($)",
                       "(function() local function f() return f() + 1 end return f() end)()"});
  std::string text;
  for (const char each : form)
    if (each == '$')
      text += expression(choose, depth + 1);
    else if (each == '@')
      text +=
        quoted_for_lua(redis::all_commands()[choose.below(redis::all_commands().size())].name);
    else
      text += each == '?' ? quoted_for_lua(choose.take(choose.below(12))) : std::string{each};
  return text;
}

} // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  test::fuzz_choices choose{{data, size}};
  redis::batch work{{}, choose.below(2) == 0, choose.below(2) == 0, "k"};
  if (choose.below(2) == 0)
    work.value = choose.take(choose.below(4));
  if (work.value && choose.below(2) == 0)
    work.lifetime = {std::chrono::milliseconds(choose.below(3))};
  const std::string name{choose.one_of({"eval", "eval_ro"})};
  const auto source =
    choose.below(8) == 0 ? std::string{choose.rest} : "local v = 1 return " + expression(choose, 0);
  work.commands = {{name, source, "1", "k", "argument"}};

  const auto result = redis::evaluate(work);
  test::require(test::count_replies(result.reply) == 1);
  if (!result.change)
    return 0;
  test::require(name == "eval" && !result.reply.starts_with("-ERR the script is refused"));
  const auto& bytes = std::get<update::set_value>(result.change->change).bytes;
  test::require(!bytes || bytes->size() <= max_value_bytes);
  if (const auto* life = std::get_if<update::live_for>(&result.change->lifetime))
    test::require(bytes && life->term.count() > 0 && life->term <= max_lifetime);
  return 0;
}
