// Scripts and transactions with no node behind them: refusals, limits and rivals.

#include "tests/support/contains.hpp"
#include "tests/support/request_splits.hpp"
#include "tests/support/scripted_port.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_service_redis_batches)

using namespace std::literals;
using text_pairs = std::vector<std::pair<std::string, std::string>>;

std::string eval(const std::string& source) {
  return encoded({"EVAL", source, "1", "k"});
}

BOOST_FIXTURE_TEST_CASE(no_pcall_gets_past_a_limit_or_a_refusal, scripted_port) {
  for (const auto& [source, reason] : text_pairs{
         {"while true do end", "20 million steps"},
         {"while true do xpcall(function() while true do end end, function() while true do end "
          "end) end",
          "20 million steps"},
         {"local s = ('x'):rep(1e5) while true do s = s .. s end", "64 MiB"},
         {"redis.pcall('set', KEYS[1], ('x'):rep(1024):rep(4097))", "more than 4 MiB"},
         {"redis.pcall('get', 'other')", "several keys"},
         {"redis.pcall('del', KEYS[1], 'other')", "several keys"},
         {"redis.pcall('hset', KEYS[1], 'f', 'v')", "needs hashes"},
         {"redis.pcall('publish', 'news', 'v')", "needs messages"},
         {"redis.pcall('nonsense')", "unknown command"},
         {"redis.pcall('keys', '*')", "no command on one key"},
         {"redis.pcall('eval', 'return 1', 0)", "no command on one key"},
         {"redis.pcall('select', 1)", "further databases"},
         {"string.dump(pcall)", "needs 'dump'"},
         {"redis.acl_check_cmd('get', 'k')", "needs 'acl_check_cmd'"},
         {"return cmsgpack.pack(1)", "needs 'cmsgpack'"}}) {
    const auto reply = say(
      eval("redis.call('set', KEYS[1], 1) pcall(function() " + source + " end) return 'caught'"));
    BOOST_TEST((reply.starts_with("-ERR ") && contains(reply, reason)), source << ": " << reply);
  }
  for (const auto& [source, reason] :
       text_pairs{{"local t = {} t[1] = t return t", "100 deep"},
                  {"local t = ('x'):rep(1e5) for _ = 1, 30 do t = {t, t} end return t", "32 MiB"},
                  {std::string(redis::max_script_bytes, ' '), "256 KiB"}})
    BOOST_TEST(contains(say(eval("redis.call('set', KEYS[1], 1) " + source)), reason), reason);
  BOOST_TEST(node.registers.empty());
}

BOOST_FIXTURE_TEST_CASE(a_script_reaches_nothing_outside_and_leaves_nothing, scripted_port) {
  for (const std::string name : {"os", "io", "debug", "package", "require", "module", "dofile",
                                 "loadfile", "load", "print", "newproxy", "coroutine"})
    BOOST_TEST(say(eval("return type(rawget(_G, '" + name + "'))")) == "$3\r\nnil\r\n", name);
  BOOST_TEST(contains(say(eval("\x1bLuaQ")), "bytecode is not allowed"));
  BOOST_TEST(contains(say(eval("return {select(2, loadstring('\\27LuaQ'))}")), "bytecode is not"));
  BOOST_TEST(say(eval("rawset(_G, 'left', 1) string.left = 1 redis.call = nil")) == "$-1\r\n");
  BOOST_TEST(say(eval("return rawget(_G, 'left') or string.left or redis.call('ping')"))
             == "+PONG\r\n");
  const auto seeded = say(eval("math.randomseed(1) math.random() return math.random(1e9)"));
  say(eval("math.randomseed(1) math.random()"));
  BOOST_TEST(say(eval("return math.random(1e9)")) != seeded);
}

BOOST_FIXTURE_TEST_CASE(a_batch_is_one_update_that_runs_again_after_a_rival, scripted_port) {
  for (const auto& bytes :
       {eval("redis.call('incr', KEYS[1]) return {redis.call('incr', 'k')}"),
        "EVAL \"redis.call('incr', 'k') return {redis.call('incr', 'k')}\" 0\n"s,
        "MULTI\nINCR k\nINCR k\nEXEC\n"s}) {
    node.store("k", "1");
    node.calls.clear();
    client->receive(bytes);
    while (node.calls.size() < 2)
      node.answer_next();
    node.store("k", "10", 9s);
    BOOST_TEST(say("").ends_with(":12\r\n"), bytes);
    BOOST_TEST((node.calls == std::vector{"look k"s, "update k"s, "update k"s}), bytes);
    BOOST_TEST((node.registers.at("k") == "12" && node.lifetimes.at("k") == 9s));
  }
  BOOST_TEST(contains(say("EVAL \"redis.call('get', '')\" 0\n"), "it is empty"));
}

BOOST_AUTO_TEST_CASE(a_lifetime_that_a_batch_has_not_set_does_not_begin_again) {
  const auto change_by = [](const redis::request& words) {
    return redis::evaluate({{words}, true, false, "k", "1", update::live_for{9s}}).change;
  };
  BOOST_TEST(!change_by({"pttl", "k"}));
  BOOST_TEST(std::holds_alternative<update::keep_lifetime>(change_by({"incr", "k"})->lifetime));
  BOOST_TEST((std::get<update::live_for>(change_by({"expire", "k", "9"})->lifetime).term == 9s));
}

BOOST_FIXTURE_TEST_CASE(rivals_at_one_node_take_turns_also_when_some_leave, scripted_port) {
  std::vector<std::shared_ptr<port::conversation>> rivals;
  while (rivals.size() < 50)
    rivals.emplace_back(redis::begin_session(shared))->receive("MULTI\nINCR k\nEXEC\n");
  while (node.calls.size() <= rivals.size())
    node.answer_next();
  rivals.erase(rivals.begin(), rivals.begin() + 2); // of which the first has its update under way
  answer_all();
  BOOST_TEST(node.registers.at("k") == "49");
  BOOST_TEST(std::ranges::count(node.calls, "update k") == 1 + 2 * 48);
}

BOOST_FIXTURE_TEST_CASE(a_transaction_that_has_lost_a_part_changes_nothing, scripted_port) {
  node.failures = {{"look down", errc::busy}};
  const auto large = encoded({"ECHO", std::string(max_value_bytes, 'v')});
  std::string many;
  for (std::size_t count = 0; count < redis::transaction::max_commands; ++count)
    many += "PING\n";
  for (const auto& [lines, reason] :
       text_pairs{{"MULTI\nSET k v\nSET l v\n", "several keys"},
                  {"MULTI\nSET k v\nGET l\n", "several keys"},
                  {"MULTI\nDEL k l\n", "several keys"},
                  {"WATCH l\nMULTI\nSET k v\n", "several keys"},
                  {"WATCH k l\nMULTI\nSET k v\n", "several keys"},
                  {"WATCH k\nWATCH l\nMULTI\nSET k v\n", "several keys"},
                  {"WATCH ''\nMULTI\nSET k v\n", "it is empty"},
                  {"WATCH down\nMULTI\nSET down v\n", "busy"},
                  {"MULTI\nSET k v\nHSET k f v\n", "needs hashes"},
                  {"MULTI\nSET k v\nDBSIZE\n", "no command on one key"},
                  {"MULTI\nSET k v\n" + many, "10000 commands"},
                  {"MULTI\nSET k v\n" + large + large + large + large, "16 MiB"}}) {
    BOOST_TEST(contains(say(lines), reason), lines.substr(0, 40));
    BOOST_TEST(say("EXEC\n").starts_with("-EXECABORT "), lines.substr(0, 40));
  }
  BOOST_TEST(contains(say("MULTI\nSET k v\n" + eval("redis.call('get', 'l')") + "EXEC\n"),
                      "+QUEUED\r\n-ERR the script is refused"));
  BOOST_TEST(say("MULTI\nSET k v\nRESET\nEXEC\n").ends_with("-ERR EXEC without MULTI\r\n"));
  BOOST_TEST(node.registers.empty());
}

BOOST_FIXTURE_TEST_CASE(a_watched_key_that_changes_during_exec_aborts_it, scripted_port) {
  BOOST_TEST(say("SET k 1\nWATCH k\nMULTI\nINCR k\n").ends_with("+QUEUED\r\n"));
  client->receive("EXEC\n");
  while (node.calls.back() != "update k")
    node.answer_next();
  node.store("k", "1");
  BOOST_TEST(say("GET k\n") == "*-1\r\n$1\r\n1\r\n");
}

BOOST_FIXTURE_TEST_CASE(a_long_watch_of_an_absent_key_outlasts_forgetting, scripted_port) {
  const read_result absent{std::optional<std::string>{}};
  const auto tell = [&](const read_result& news) {
    std::exchange(node.key_watcher, nullptr)(news);
    answer_all();
  };
  const auto exec_after = [&](bool changes_early, const read_result& news) {
    say("WATCH k\n");
    const auto asked = shared.absent_keys.back().lock()->asked();
    shared.tick(asked);
    BOOST_TEST(shared.absent_keys.size() == 1U);
    if (changes_early)
      node.store("k", std::nullopt);
    shared.tick(asked + redis::watched_key::time_to_hand_over);
    tell(absent);
    tell(news);
    node.forget("k");
    return say("MULTI\nPING\nEXEC\n").ends_with("PONG\r\n");
  };
  node.store("k", std::nullopt);
  BOOST_TEST(exec_after(false, make_error(errc::no_change)));
  BOOST_TEST(!exec_after(true, make_error(errc::no_change)));
  BOOST_TEST(!exec_after(false, absent));
  BOOST_TEST(!exec_after(false, make_error(errc::no_majority)));

  const redis::watched_key unguarded{"k", {}, {}};
  BOOST_TEST(unguarded.is_unchanged({}, unguarded.asked()));
  BOOST_TEST(
    !unguarded.is_unchanged({}, unguarded.asked() + redis::watched_key::longest_unguarded));
}

BOOST_AUTO_TEST_CASE(the_script_that_was_unused_for_longest_makes_room) {
  for (const auto& [count, padding] :
       {std::pair{redis::script_cache::max_scripts, 0UL}, {128UL, redis::max_script_bytes - 3}}) {
    redis::script_cache scripts;
    const auto source = [size = padding](std::size_t number) {
      return std::to_string(number) + std::string(size, ' ');
    };
    for (std::size_t number = 0; number < count; ++number)
      scripts.add(source(number));
    BOOST_TEST(scripts.find(redis::sha1_hex(source(0))) != nullptr);
    scripts.add(source(count));
    BOOST_TEST(scripts.find(redis::sha1_hex(source(0))) != nullptr);
    BOOST_TEST(scripts.find(redis::sha1_hex(source(1))) == nullptr);
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
