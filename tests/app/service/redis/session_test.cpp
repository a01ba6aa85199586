// The Redis port with no node behind it: parsing, order, refusals and limits.

#include "app/service/redis/read_run.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/loopback.hpp"
#include "tests/support/program.hpp"
#include "tests/support/raw_client.hpp"
#include "tests/support/request_splits.hpp"
#include "tests/support/saved_copies.hpp"
#include "tests/support/scripted_port.hpp"
#include "tests/support/wait_until.hpp"

#include <boost/test/unit_test.hpp>

#include <random>
#include <set>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_service_redis_session)

using namespace std::literals;
using call_list = std::vector<std::string>;
constexpr auto each_element = boost::test_tools::per_element{};

BOOST_AUTO_TEST_CASE(requests_are_the_same_wherever_the_bytes_are_split) {
  const auto stream = encoded({"SET", "a\r\n\0b"s, ""}) + "\r\n*0\r\n*-1\r\n"
                      + R"(echo "\x41\n\"" 'it\'s\n' a"b c")" + "\nPING\r\n*1\r\n:1\r\n";
  const parsed_stream expected{
    {{"SET", "a\r\n\0b"s, ""}, {"echo", "A\n\"", "it's\\n", "ab c"}, {"PING"}},
    "expected '$', got ':'"};
  for (std::size_t size = 1; size <= stream.size(); ++size)
    BOOST_TEST((parse_in_pieces(stream, redis::client_limits, [&] { return size; }) == expected));

  std::mt19937 random{1};
  constexpr std::string_view signs = "*$\r\n019-\"'\\ x";
  constexpr redis::request_limits limits{4, 8, 40, ""};
  std::set<std::string> faults;
  for (int run = 0; run < 3000; ++run) {
    auto damaged = stream;
    for (auto changes = 1 + random() % 3; changes > 0; --changes)
      damaged[random() % damaged.size()] = signs[random() % signs.size()];
    const auto whole = parse_whole(damaged, limits);
    BOOST_REQUIRE((parse_in_pieces(damaged, limits, [&] { return random() % 9; }) == whole));
    faults.insert(whole.fault.substr(0, 24));
  }
  BOOST_TEST(faults.size() >= 8U);
}

BOOST_FIXTURE_TEST_CASE(a_bad_request_is_refused_before_its_content_arrives, scripted_port) {
  for (const auto& [bytes, cause] : std::vector<std::pair<std::string, std::string>>{
         {"*10002\r\n", "at most 10001 words"},
         {"*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$4194305\r\n", "4 MiB"},
         {"*3\r\n$70000\r\n" + std::string(70'000, 'k') + "\r\n$4194304\r\n", "4259840 bytes"},
         {std::string(65'536, 'x'), "too big inline request"},
         {'*' + std::string(40, '1'), "invalid multibulk length"},
         {"*1\r\n*1\r\n", "expected '$', got '*'"},
         {"*1\r\n\r\n", "got '\\u000d'\r\n"},
         {"*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$1\r\nabc\r\n", "does not end where its length says"},
         {"POST / HTTP/1.1\r\n\r\nSET k v\r\n", "not HTTP"},
         {"GET / HTTP/1.1\r\nHost: x\r\n\r\nSET k v\r\n", "not HTTP"}}) {
    reconnect();
    const auto replies = say("GET k\r\n" + bytes);
    BOOST_TEST(replies.starts_with("$-1\r\n-ERR "));
    BOOST_TEST(contains(replies, cause));
    BOOST_TEST(client->is_over());
  }
  BOOST_TEST(node.registers.empty());
}

BOOST_FIXTURE_TEST_CASE(reads_share_a_call_and_a_write_stands_alone, scripted_port) {
  node.registers = {{"a", "1"}};
  BOOST_TEST(say("GET a\nMGET b a\nSET b 22\nSTRLEN b\nEXISTS a a c\nPING\nDEL a c a\nGET a\n")
             == "$1\r\n1\r\n*2\r\n$-1\r\n$1\r\n1\r\n+OK\r\n:2\r\n:2\r\n+PONG\r\n:1\r\n$-1\r\n");
  BOOST_TEST(
    node.calls
      == (call_list{"read a b a", "write b", "read b a a c", "update a", "update c", "read a"}),
    each_element);
  BOOST_TEST(node.most_open_calls == 1U);
}

BOOST_FIXTURE_TEST_CASE(what_arrives_later_waits_and_outlives_the_end_of_input, scripted_port) {
  for (const auto* line : {"GET a\n", "GET b\n", "GET c\n", "SET a 1\n", "GET"})
    client->receive(line);
  client->end_input();
  BOOST_TEST(client->take_output() == "");
  BOOST_TEST(!client->is_over());
  BOOST_TEST(say("") == "$-1\r\n$-1\r\n$-1\r\n+OK\r\n");
  BOOST_TEST(node.calls == (call_list{"read a", "read b c", "write a"}), each_element);
  BOOST_TEST(client->is_over());
}

BOOST_FIXTURE_TEST_CASE(a_short_answer_is_followed_up_and_a_bad_key_fails_alone, scripted_port) {
  node.registers = {{"b", "2"}, {"d", "4"}};
  node.values_in_an_answer = 1;
  BOOST_TEST(say("MGET a b c\nGET d\nDEL b ''\nGET b\n")
             == "*3\r\n$-1\r\n$1\r\n2\r\n$-1\r\n$1\r\n4\r\n-ERR invalid argument: it is empty\r\n"
                "$1\r\n2\r\n");
  BOOST_TEST(node.calls == (call_list{"read a b c d", "read b c", "read c d", "read d", "read b"}),
             each_element);
}

BOOST_FIXTURE_TEST_CASE(no_majority_answers_all_that_waited_and_no_more, scripted_port) {
  node.values_in_an_answer = 1;
  node.failures = {{"read b c", errc::no_majority}};
  const auto error = "-ERR no majority\r\n"s;
  BOOST_TEST(say("MGET a b\nGET c\nSET a 1\nPING\nGET a\n")
             == error + error + error + "+PONG\r\n" + error);
  BOOST_TEST(node.registers.empty());
  BOOST_TEST(say("SET a 1\nMGET a\n") == "+OK\r\n*1\r\n$1\r\n1\r\n");
}

BOOST_FIXTURE_TEST_CASE(nothing_runs_after_an_unknown_outcome, scripted_port) {
  node.failures = {{"write b", errc::outcome_unknown}, {"update c", errc::no_majority}};
  BOOST_TEST(say("SET a 1\nSET b 1\nSET d 1\n") == "+OK\r\n-ERR outcome unknown\r\n");
  BOOST_TEST(client->is_over());
  reconnect();
  BOOST_TEST(say("SET c 1\nDEL c none\n") == "+OK\r\n-ERR no majority\r\n");
  BOOST_TEST(!client->is_over());
  BOOST_TEST(say("DEL a c\nSET d 1\n")
             == "-ERR outcome unknown: DEL deleted 1 of its keys, and then met no majority\r\n");
  BOOST_TEST(client->is_over());
  BOOST_TEST(!node.registers.contains("d"));
}

BOOST_FIXTURE_TEST_CASE(an_answer_for_a_client_that_left_starts_nothing, scripted_port) {
  client->receive("SET a 1\nSET b 1\n");
  reconnect();
  BOOST_TEST(say("") == "");
  BOOST_TEST(node.calls == call_list{"write a"}, each_element);
}

BOOST_FIXTURE_TEST_CASE(a_refusal_has_its_reason_and_never_reaches_the_node, scripted_port) {
  for (const auto& [line, reason] : std::vector<std::pair<std::string, std::string>>{
         {"MSET k v l v", "needs several keys"},
         {"MSETNX k v l v", "needs several keys"},
         {"MSET k v l v m", "wrong number of arguments"},
         {"rename k l", "needs several keys"},
         {"WATCH k l", "needs several keys"},
         {"EVAL 'return 1' 2 k l", "needs several keys"},
         {"EVALSHA 00 2 k l", "needs several keys"},
         {"FCALL f 0", "needs functions"},
         {"FUNCTION LOAD x", "needs functions"},
         {"HSET k f v", "needs hashes"},
         {"LPUSH k v", "needs lists"},
         {"SADD k v", "needs sets"},
         {"ZADD k 1 v", "needs sorted sets"},
         {"XADD k * f v", "needs streams"},
         {"PUBLISH news v", "needs messages between clients"},
         {"SUBSCRIBE news", "needs messages between clients"},
         {"PSUBSCRIBE news.*", "needs messages between clients"},
         {"SUBSCRIBE __keyevent@0__:incrby", "set, del and expired"},
         {"CONFIG SET maxmemory 1", "only notify-keyspace-events"},
         {"FLUSHALL", "--redis-allow-flush"},
         {"FLUSHDB ASYNC", "--redis-allow-flush"},
         {"KEYS " + std::string(1025, '?'), "1024 bytes"},
         {"SETBIT k 0 1", "on bits"},
         {"SET k v IFEQ", "syntax error"},
         {"SET k v IFEQ a NX", "syntax error"},
         {"SET k v XX IFEQ a", "syntax error"},
         {"SET k v IFEQ a IFEQ b", "syntax error"},
         {"GETEX k IFEQ a", "syntax error"},
         {"SET k v PX 9223372036854770000", "invalid expire time in 'set' command"},
         {"SET k v EXAT 9223372036854776", "invalid expire time in 'set' command"},
         {"SETEX k 9223372036854770 v", "invalid expire time in 'setex' command"},
         {"EXPIREAT k 9223372036854776", "invalid expire time in 'expireat' command"},
         {"SETRANGE k 4194304 v", "exceeds maximum allowed size"},
         {"INCR ''", "it is empty"}}) {
    const auto reply = say(line + '\n');
    BOOST_TEST((reply.starts_with("-ERR ") && contains(reply, reason)), line << " gave " << reply);
  }
  BOOST_TEST(node.calls.empty());
}

BOOST_FIXTURE_TEST_CASE(each_command_takes_the_cheapest_calls_that_can_do_it, scripted_port) {
  for (const auto& [calls, lines] : std::vector<std::pair<call_list, call_list>>{
         {{"write k"},
          {"SET k v", "SET k v EX 9", "SET k v PXAT 9999999999999", "SETEX k 9 v", "PSETEX k 9 v"}},
         {{"erase k"}, {"SET k v EXAT 1"}},
         {{"update k"},
          {"SET k v NX PX 9", "SET k v KEEPTTL", "SET k v IFEQ 1 GET", "SETNX k v", "GETSET k v",
           "GETDEL k", "GETEX k EX 9", "APPEND k v", "DECRBY k 2", "EXPIRE k 9", "PERSIST k",
           "DEL k", "DELIFEQ k 1", "EXPIRE k 9 NX", "EXPIRE k 9 XX GT",
           "EXPIREAT k 9999999999 NX"}},
         {{"look k"}, {"TTL k", "GETRANGE k 0 1", "GETEX k", "SETRANGE k 1 ''"}},
         {{"look k", "update k"},
          {"SETRANGE k 1 v", "INCRBYFLOAT k 1", "EXPIREAT k 9999999999 LT"}}})
    for (const auto& line : lines) {
      node.store("k", "1");
      node.calls.clear();
      BOOST_TEST(!say(line + '\n').starts_with('-'), line);
      BOOST_TEST((node.calls == calls), line);
    }
  BOOST_TEST(node.most_open_calls == 1U);
}

BOOST_FIXTURE_TEST_CASE(lifetimes_and_lengths_are_exact_up_to_their_limits, scripted_port) {
  BOOST_TEST(say("PSETEX k 1499 v\nTTL k\nPEXPIRE k 1500\nTTL k\nPTTL k\n")
             == "+OK\r\n:1\r\n:1\r\n:2\r\n:1500\r\n");
  BOOST_TEST(say("PEXPIRE k 1500 GT\nPEXPIRE k 1500 LT\nPEXPIRE k 1501 GT\n")
             == ":0\r\n:0\r\n:1\r\n");
  BOOST_TEST(say("EXPIRE k 31556952000\n") == ":1\r\n");
  BOOST_TEST((node.lifetimes.at("k") == max_lifetime));

  const auto time_left = [] {
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    return 16'000'000'000s - std::chrono::floor<std::chrono::milliseconds>(now);
  };
  const auto most = time_left();
  BOOST_TEST(say("EXPIREAT k 16000000000\n") == ":1\r\n");
  BOOST_TEST((node.lifetimes.at("k") >= time_left() && node.lifetimes.at("k") <= most));

  BOOST_TEST(say("SETRANGE k 4194303 v\nAPPEND k ''\nAPPEND k v\n")
             == ":4194304\r\n:4194304\r\n"
                "-ERR string exceeds maximum allowed size (proto-max-bulk-len)\r\n");
}

BOOST_FIXTURE_TEST_CASE(a_date_reads_back_exactly_while_its_lifetime_lasts, scripted_port) {
  for (const std::string date : {"9999999999999", "9223372036854775807"})
    for (const std::string setter :
         {"SET k 1 PXAT ", "SET k 1 XX PXAT ", "GETEX k PXAT ", "PEXPIREAT k ",
          "EVAL \"redis.call('pexpireat', 'k', ARGV[1])\" 0 "}) {
      BOOST_TEST_INFO_SCOPE(setter + date);
      say("SET k 1\n" + setter + date + "\nINCR k\nSET k 1 KEEPTTL\nMULTI\nINCR k\nEXEC\n");
      BOOST_TEST((node.lifetimes.at("k") <= max_lifetime));
      BOOST_TEST(say("PEXPIRETIME k\n") == ':' + date + "\r\n");
      BOOST_TEST(say("MULTI\nPEXPIRETIME k\nEXEC\n").ends_with(':' + date + "\r\n"));
      BOOST_TEST(say(fmt::format("PEXPIREAT k {0} GT\nPEXPIREAT k {0} LT\nPEXPIREAT k {1} LT\n"
                                 "PEXPIREAT k {0} GT\n",
                                 date, std::stoll(date) - 1))
                 == ":0\r\n:0\r\n:1\r\n:1\r\n");
    }
  BOOST_TEST(say("EXPIRETIME k\n") == ":9223372036854776\r\n");
  BOOST_TEST(say("EXPIRE k 9\nTTL k\n") == ":1\r\n:9\r\n");
  BOOST_TEST(node.dates.at("k").count() == 0);

  const auto seconds_left = std::stoll(say("SETEX k 99999999999 v\nTTL k\n").substr(6));
  BOOST_TEST((seconds_left <= 99'999'999'999 && seconds_left > 99'999'990'000));
  BOOST_TEST((node.lifetimes.at("k") == max_lifetime));

  // As when its setter's clock was wrong.
  node.store("k", "1", 9s, 5s);
  BOOST_TEST(say("PEXPIRETIME k\nTTL k\nGET k\n") == ":5000\r\n:9\r\n$1\r\n1\r\n");
}

BOOST_FIXTURE_TEST_CASE(a_rule_runs_again_on_what_a_rival_left, scripted_port) {
  node.store("k", "1");
  client->receive("INCRBYFLOAT k 0.5\nGET k\n");
  node.answer_next();
  node.store("k", "10", 9s);
  BOOST_TEST(say("") == "$4\r\n10.5\r\n$4\r\n10.5\r\n");
  BOOST_TEST(node.calls == (call_list{"look k", "update k", "update k", "read k"}), each_element);
  BOOST_TEST((node.lifetimes.at("k") == 9s));
}

BOOST_FIXTURE_TEST_CASE(a_rule_ends_at_the_timeout_or_when_its_client_leaves, scripted_port) {
  node.time_for_a_command = 1ns;
  client->receive("SETRANGE k 0 mine\n");
  node.answer_next();
  node.store("k", "theirs");
  BOOST_TEST(say("") == "-ERR busy: others kept changing the key until the timeout\r\n");

  client->receive(encoded({"SETRANGE", "k", "0", std::string(9999, 'v')}));
  BOOST_TEST(client->held_bytes() > 9999U);
  reconnect();
  BOOST_TEST(say("GET k\n") == "$6\r\ntheirs\r\n");
  BOOST_TEST(node.calls == (call_list{"look k", "update k", "look k", "read k"}), each_element);
}

BOOST_FIXTURE_TEST_CASE(an_update_fails_as_a_write_does, scripted_port) {
  node.failures = {{"look a", errc::no_majority}, {"update b", errc::outcome_unknown}};
  BOOST_TEST(say("TTL a\nINCR c\nSET c v NX XX\n")
             == "-ERR no majority\r\n-ERR no majority\r\n-ERR syntax error\r\n");
  for (const auto* lines : {"INCR b\nINCR c\n", "INCRBYFLOAT b 1\nINCR c\n", "DEL b\nINCR c\n"}) {
    reconnect();
    BOOST_TEST(say(lines) == "-ERR outcome unknown\r\n");
    BOOST_TEST(client->is_over());
  }
  BOOST_TEST(node.registers.empty());
}

BOOST_FIXTURE_TEST_CASE(before_an_upgrade_del_and_keepttl_work_without_updates, scripted_port) {
  node.failures = {{"update a", errc::needs_upgrade}, {"update b", errc::needs_upgrade}};
  BOOST_TEST(say("SET a 1 KEEPTTL\nGET a\nDEL a b\n") == "+OK\r\n$1\r\n1\r\n:1\r\n");
  BOOST_TEST(node.calls
               == (call_list{"update a", "write a", "read a", "update a", "update b", "read a",
                             "erase a", "read b"}),
             each_element);
  for (const auto* line : {"SET a 1 KEEPTTL NX\n", "SET a 1 KEEPTTL GET\n", "GETSET a 1\n",
                           "INCR a\n", "SETRANGE a 0 v\n", "GETDEL a\n"})
    BOOST_TEST(say(line) == "-ERR needs upgrade\r\n");
  BOOST_TEST(node.registers.empty());

  node.registers = {{"a", "1"}, {"b", "1"}};
  node.failures["erase b"] = errc::no_majority;
  BOOST_TEST(say("DEL a b\n").starts_with("-ERR outcome unknown: DEL deleted 1 of its keys"));
}

BOOST_FIXTURE_TEST_CASE(many_keys_are_deleted_counted_and_listed_a_page_at_a_time, scripted_port) {
  redis::request del{"UNLINK"};
  for (int key = 0; key < 3500; ++key) {
    node.registers["k" + std::to_string(key)] = "v";
    if (key < 1000)
      del.push_back("k" + std::to_string(key));
  }
  client->receive(encoded(del));
  node.answer_next();
  BOOST_TEST(client->take_output() == ":1000\r\n");
  BOOST_TEST(say("DBSIZE\nKEYS k[13]499\n") == ":2500\r\n*2\r\n$5\r\nk1499\r\n$5\r\nk3499\r\n");
  shared.settings.allows_flush = true;
  node.values_in_an_answer = 300;
  node.failures = {{"update k3000", errc::busy}};
  BOOST_TEST(say("FLUSHDB\n").starts_with("-ERR outcome unknown: the flush deleted 2299 "));
  node.failures.clear();
  reconnect();
  BOOST_TEST(say("FLUSHALL SYNC\nDBSIZE\n") == "+OK\r\n:0\r\n");
}

BOOST_FIXTURE_TEST_CASE(an_unknown_outcome_outweighs_other_failures_of_a_del, scripted_port) {
  node.failures = {
    {"update a", errc::busy}, {"update b", errc::outcome_unknown}, {"update c", errc::busy}};
  BOOST_TEST(say("DEL a b c\n") == "-ERR outcome unknown\r\n");
}

BOOST_FIXTURE_TEST_CASE(a_stranger_gets_nothing_and_may_send_little, scripted_port) {
  require_password();
  for (const auto* line : {"GET k\n", "SET k v\n", "SCAN 0\n", "INFO\n", "HELLO 3\n", "COMMAND\n",
                           "MULTI\n", "EVAL x 0\n", "SENTINEL MASTERS\n", "PSUBSCRIBE *\n"})
    BOOST_TEST(say(line).starts_with("-NOAUTH "));
  for (const auto* line : {"AUTH secre\n", "AUTH other secret\n", "HELLO 3 AUTH default ''\n"}) {
    BOOST_TEST(!client->is_over());
    BOOST_TEST(say(line).starts_with("-WRONGPASS "));
  }
  BOOST_TEST((client->is_over() && !client->is_trusted() && node.calls.empty()));

  const auto large = encoded({"SET", "k", std::string(5000, 'v')});
  for (const auto& bytes :
       {"*11\r\n"s, "*2\r\n$5000\r\n"s, std::string(4096, 'x'), "AUTH secret\nRESET\n" + large}) {
    reconnect();
    BOOST_TEST(contains(say(bytes), " before AUTH\r\n"));
  }
  reconnect();
  BOOST_TEST(say("AUTH secret\n" + large) == "+OK\r\n+OK\r\n");
  reconnect();
  BOOST_TEST(say("HELLO 3 AUTH default secret\nGET x\n").ends_with("*0\r\n_\r\n"));
}

BOOST_AUTO_TEST_CASE(a_password_file_is_read_as_editors_save_it_or_is_refused) {
  const scratch_folder folder;
  const auto load = [&](const std::string& content) {
    return redis::password::load(folder.write("secret", content)).value();
  };
  for (const auto& secret : {"s\xc3\xa9 same"s, std::string(1024, 'p')})
    for (const auto* ending : {"", "\n", "\n\n", "\n \t\n"})
      for (const auto& content : saved_copies(secret + ending))
        BOOST_TEST(load(content).matches(secret));
  for (const auto& each : std::vector<std::pair<std::string, std::string>>{
         {"", "1 to 1024"},
         {"\r\n", "1 to 1024"},
         {std::string(1025, 'p'), "1 to 1024"},
         {"open" + std::string(5000, '\n') + "more", "1 to 1024"},
         {"open\0"s, "as UTF-8"},
         {"open s\xe9same", "as UTF-8"},
         {"\xff\xfeo", "as UTF-8"},
         {"open\nmore\n", "only line"},
         {"open \n", "a space"},
         {"\topen", "a tab"}})
    BOOST_CHECK_EXCEPTION(load(each.first), net::setup_error, [&](const std::exception& error) {
      return contains(error.what(), each.second) && !contains(error.what(), "open");
    });
}

BOOST_FIXTURE_TEST_CASE(a_pipeline_rests_while_its_replies_are_unread, scripted_port) {
  node.registers = {{"k", std::string(max_value_bytes, 'v')}};
  node.values_in_an_answer = 1;
  std::string nine_gets;
  for (int count = 0; count < 9; ++count)
    nine_gets += "GET k\n";
  BOOST_TEST(say(nine_gets).size() / max_value_bytes == 8U);
  BOOST_TEST((client->is_held_up() && node.calls.size() == 8U));
  client->receive(std::string(65'536, '\n'));
  BOOST_TEST(!client->wants_input());
  BOOST_TEST(client->take_output() == "");
  BOOST_TEST(say("").size() / max_value_bytes == 1U);
  BOOST_TEST(say("MGET k k k k k k k k k\nMGET x\n")
             == "-ERR the reply to MGET may have at most 32 MiB\r\n*1\r\n$-1\r\n");
}

BOOST_FIXTURE_TEST_CASE(a_cursor_works_on_any_connection_until_it_expires, scripted_port) {
  node.registers = {{"a", ""}, {"k1", ""}, {"k2x", ""}, {"k3", ""}};
  const auto first = say("SCAN 0 MATCH k? COUNT 2\n");
  BOOST_TEST(first.ends_with("\r\n*1\r\n$2\r\nk1\r\n"));
  BOOST_TEST(node.calls == call_list{"list k"}, each_element);
  const auto cursor = std::stoull(first.substr(first.find('\n', 4)));
  const auto next = "SCAN " + std::to_string(cursor) + " MATCH k?\n";
  reconnect();
  BOOST_TEST(contains(say("SCAN " + std::to_string(cursor + 1) + '\n'), "-ERR invalid cursor"));
  for (std::size_t count = 1; count < redis::scan_cursors::max_cursors; ++count)
    shared.cursors.add("z");
  BOOST_TEST(say(next) == "*2\r\n$1\r\n0\r\n*1\r\n$2\r\nk3\r\n");
  shared.cursors.add("z");
  BOOST_TEST(contains(say(next), "-ERR invalid cursor"));
  BOOST_TEST(contains(say("SCAN 0 MATCH " + std::string(1025, '?') + '\n'), "1024 bytes"));
  BOOST_TEST(redis::glob{std::string(1024, '?')}.matches(std::string(1024, '\0')));
}

/// A real socket, for commands that need no node.
struct listening_port : scripted_port {
  reserved_port address;
  std::optional<port::server> server;

  void listen(const port::server_limits& limits) {
    server.emplace(net::listen_settings{{"127.0.0.1", address.number()}, nullptr}, limits);
    server->start([this] { return redis::begin_session(shared); });
  }

  void wait_for_connections(std::size_t count) const {
    wait_until([&] { return server->connections() == count; });
  }
};

BOOST_FIXTURE_TEST_CASE(a_connection_past_the_limit_is_told_so, listening_port) {
  shared.settings.max_connections = 1;
  listen(redis::port_limits(shared.settings));
  raw_client first{address.number()};
  BOOST_TEST(first.ask("PING") == "+PONG\r\n");
  BOOST_TEST(exchange_bytes(address.number(), "PING\n")
             == "-ERR max number of clients reached\r\n");
  first.end_input();
  wait_for_connections(0);
  BOOST_TEST(exchange_bytes(address.number(), "PING\nQUIT\nPING\n") == "+PONG\r\n+OK\r\n");
}

BOOST_FIXTURE_TEST_CASE(an_idle_client_is_probed_after_five_minutes, listening_port) {
  listen(redis::port_limits(shared.settings));
  raw_client idle{address.number()};
  BOOST_TEST(idle.ask("PING") == "+PONG\r\n");
  // The server's end of the connection is among our own descriptors.
  std::vector<int> probed;
  for (const auto& each : std::filesystem::directory_iterator{"/proc/self/fd"}) {
    const auto option = [socket = std::stoi(each.path().filename())](int level, int name) {
      int number = 0;
      socklen_t size = sizeof number;
      ::getsockopt(socket, level, name, &number, &size);
      return number;
    };
    if (option(SOL_SOCKET, SO_KEEPALIVE) != 0)
      probed.push_back(option(IPPROTO_TCP, TCP_KEEPIDLE));
  }
  BOOST_TEST(probed == std::vector{300}, each_element);
}

BOOST_FIXTURE_TEST_CASE(a_client_that_never_authenticates_is_dropped, listening_port) {
  require_password();
  listen({.connections = 9, .refusal = "", .patience = 250ms});
  BOOST_TEST(exchange_bytes(address.number(), "") == "");
}

BOOST_FIXTURE_TEST_CASE(a_client_that_never_reads_is_dropped_but_no_idle_one, listening_port) {
  listen({.connections = 9, .refusal = "", .patience = 250ms});
  raw_client idle{address.number()};
  BOOST_TEST(idle.ask("PING") == "+PONG\r\n");
  raw_client deaf{address.number()};
  BOOST_TEST(deaf.ask("PING") == "+PONG\r\n");
  const auto echo = encoded({"ECHO", std::string(max_value_bytes, 'v')});
  for (int count = 0; count < 24; ++count)
    deaf.send(echo);
  wait_for_connections(1);
  BOOST_TEST(idle.ask("PING") == "+PONG\r\n");
}

BOOST_FIXTURE_TEST_CASE(empty_words_count_for_the_memory_that_they_take, listening_port) {
  listen({.connections = 9, .refusal = "", .held_bytes = 100'000});
  raw_client greedy{address.number()};
  std::string request = "*10001\r\n$4\r\nMGET\r\n";
  for (int word = 0; word < 9000; ++word)
    request += "$0\r\n\r\n";
  greedy.send(request);
  BOOST_TEST(greedy.reply() == "");
}

BOOST_FIXTURE_TEST_CASE(whoever_holds_most_goes_when_memory_is_short, listening_port) {
  listen({.connections = 9, .refusal = "", .held_bytes = 100'000});
  raw_client modest{address.number()};
  raw_client greedy{address.number()};
  modest.send("*2\r\n$4\r\nECHO\r\n$30000\r\n" + std::string(30'000, 'v'));
  greedy.send("*2\r\n$4\r\nECHO\r\n$999999\r\n" + std::string(95'000, 'v'));
  BOOST_TEST(greedy.reply() == "");
  BOOST_TEST(modest.ask("").size() == 30'010U);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
