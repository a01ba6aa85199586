// Subscribers and Sentinel's clients, with no node behind the port.

#include "actors/process/error.hpp"
#include "app/service/redis/read_run.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/request_splits.hpp"
#include "tests/support/scripted_port.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_service_redis_notifications)

using namespace std::literals;

struct watched_port : scripted_port {
  /// What the client gets after this answer to the watcher of a prefix.
  std::string answer(const std::string& prefix, changes_result result) {
    BOOST_REQUIRE(node.watchers.contains(prefix));
    node.watchers.extract(prefix).mapped()(std::move(result));
    return say("");
  }

  std::string tell(const std::string& prefix, std::vector<name_change> changes) {
    return answer(prefix, name_changes{std::move(changes), true});
  }
};

std::string message_on(const std::string& channel, const std::string& content) {
  return encoded({"message", channel, content});
}

BOOST_FIXTURE_TEST_CASE(a_subscription_begins_once_the_old_values_are_listed, watched_port) {
  const auto channel = "__keyspace@0__:k"s;
  BOOST_TEST(say("SUBSCRIBE " + channel + '\n') == "");
  BOOST_TEST(answer("k", name_changes{{{"k", {"old", 0ms}}}, false}) == "");
  BOOST_TEST(tell("k", {{"k2", {"old"}}}).ends_with(channel + "\r\n:1\r\n"));
  BOOST_TEST(tell("k", {{"k", {}}, {"k2", {}}}) == message_on(channel, "expired"));
  BOOST_TEST(tell("k", {{"k", {"new", 1h}}}) == message_on(channel, "set"));
  BOOST_TEST(answer("k", make_error(errc::no_change)) == "");
  BOOST_TEST(answer("k", make_error(errc::no_majority)) == "");
  BOOST_TEST(node.watchers.empty());
  shared.tick();
  BOOST_TEST(tell("k", {{"k", {}}}) == message_on(channel, "del"));

  shared.watches.classes = redis::event_classes::parse("Kx").value();
  BOOST_TEST(tell("k", {{"k", {"new", 0ms}}}) == "");
  BOOST_TEST(tell("k", {{"k", {}}}) == message_on(channel, "expired"));
  reconnect();
  BOOST_TEST(tell("k", {}) == "");
  BOOST_TEST(node.watchers.empty());
}

BOOST_FIXTURE_TEST_CASE(a_pattern_watches_no_more_keys_than_it_can_match, watched_port) {
  for (const auto& [pattern, prefix] : std::map<std::string, std::string>{
         {"__keyspace@0__:app/*/x", "app/"}, {"__keyspace*:app/*", ""}, {"*:expired", ""}}) {
    say("PSUBSCRIBE " + pattern + '\n');
    BOOST_TEST(answer(prefix, make_error(errc::needs_upgrade)) == "-ERR needs upgrade\r\n");
    shared.tick();
    tell(prefix, {});
  }
  BOOST_TEST(say("PSUBSCRIBE [-+]sdown switch-master\n").ends_with(":2\r\n"));
  BOOST_TEST(node.watchers.empty());
}

BOOST_FIXTURE_TEST_CASE(subscriptions_and_unread_messages_have_limits, watched_port) {
  const auto subscribe = [&](const std::string& head, std::size_t count) {
    redis::request words{"SUBSCRIBE"};
    while (words.size() <= count)
      words.push_back(head + std::to_string(words.size()));
    return say(encoded(words));
  };
  BOOST_TEST(subscribe("+", 1024).ends_with(":1024\r\n"));
  BOOST_TEST(contains(subscribe("-", 1), "at most 1024 subscriptions"));
  reconnect();
  say("SUBSCRIBE __keyevent@0__:set\n");
  tell("", {});
  BOOST_TEST(contains(subscribe("__keyspace@0__:", 512), "512 prefixes"));
  const auto heard = tell("", std::vector(40'000, name_change{std::string(1024, 'k'), {"v"}}));
  BOOST_TEST((client->is_over() && heard.size() < redis::max_unread_bytes + 2048));
}

BOOST_FIXTURE_TEST_CASE(a_node_is_its_own_master_while_it_serves, scripted_port) {
  node.metrics.is_serving = true;
  BOOST_TEST(say("SENTINEL get-master-addr-by-name demo\n") == encoded({"127.0.0.1", "11"}));
  BOOST_TEST(say("SENTINEL MASTERS\n") == "*1\r\n" + say("SENTINEL MASTER demo\n"));
  BOOST_TEST(
    say("SENTINEL SENTINELS demo\n")
    == "*1\r\n"
         + encoded({"name", "b", "ip", "host-b", "port", "12", "runid", "b", "flags", "sentinel"}));
  BOOST_TEST(say("SENTINEL REPLICAS demo\nSENTINEL GET-MASTER-ADDR-BY-NAME x\nSENTINEL MASTER x\n")
             == "*0\r\n*-1\r\n-ERR No such master with that name\r\n");
  node.metrics.is_serving = false;
  BOOST_TEST(say("SENTINEL GET-MASTER-ADDR-BY-NAME demo\n") == "*-1\r\n");
  BOOST_TEST(contains(say("SENTINEL MASTERS\n"), "s_down,o_down"));
  BOOST_TEST(say("SENTINEL MASTER demo\n").starts_with("-ERR no majority"));
}

BOOST_FIXTURE_TEST_CASE(a_master_that_stops_serving_sends_its_clients_on, scripted_port) {
  const auto idle = redis::begin_session(shared);
  const auto busy = redis::begin_session(shared);
  idle->receive("GET k\n");
  shared.tick();
  answer_all();
  BOOST_TEST(!idle->is_over(), "while nobody has asked for a master");

  node.metrics.is_serving = true;
  say("SENTINEL MASTERS\n");
  node.metrics.is_serving = false;
  shared.tick();
  busy->receive("INCR k\n");
  node.answer_next();
  BOOST_TEST((idle->is_over() && !busy->is_over()));
  answer_all();
  BOOST_TEST((busy->take_output() == ":1\r\n" && busy->is_over() && !client->is_over()));

  node.metrics.is_serving = true;
  shared.tick();
  answer_all();
  BOOST_TEST((say("INCR k\n") == ":2\r\n" && !client->is_over()));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
