// Updates, lifetimes and watches on a prefix, against nodes that are processes.

#include "tests/support/operated_cluster.hpp"

#include <boost/test/unit_test.hpp>
#include <caf/event_based_actor.hpp>

#include <future>
#include <thread>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_client_updates)

using namespace std::chrono_literals;

struct running_cluster : operated_cluster {
  running_cluster() {
    for (const auto node : {a, b, c})
      start_real(node);
    wait_until_healthy();
  }

  /// Runs a call from an actor, and waits for its result.
  template <class Result, class Call>
  Result from_actor(Call call) {
    const auto result = std::make_shared<std::promise<Result>>();
    system.spawn([](caf::event_based_actor* self,
                    const std::function<void(caf::scheduled_actor*)>& run) { run(self); },
                 std::function{[=](caf::scheduled_actor* self) {
                   call(self, [result](Result got) { result->set_value(std::move(got)); });
                 }});
    return result->get_future().get();
  }

  cluster client = connect();
};

BOOST_FIXTURE_TEST_CASE(each_kind_of_update_says_what_it_found, running_cluster) {
  const auto x = client.at("@b/x");
  BOOST_TEST(required(x.compare_and_set(std::nullopt, "", patient)).is_applied);
  const auto lost = required(x.compare_and_set(std::nullopt, "mine", patient));
  BOOST_TEST((!lost.is_applied && lost.found.value == ""));
  BOOST_TEST(outcome(x.add(1, patient)) == "not a number");
  BOOST_TEST(outcome(x.exchange("9223372036854775800", patient)).empty());
  BOOST_TEST(outcome(x.add(8, patient)) == "overflow");
  BOOST_TEST(required(x.add(-800, patient)) == 9'223'372'036'854'775'000);
  BOOST_TEST(required(x.compare_and_set("9223372036854775000", std::nullopt, patient)).is_applied);
  BOOST_TEST(read("c", "@b/x") == "absent");

  const std::string large(max_value_bytes, 'a');
  required(x.write(large, patient));
  BOOST_TEST(
    required(x.compare_and_set(large, std::string(max_value_bytes, 'b'), patient)).is_applied);
  BOOST_TEST(outcome(x.apply({{}, update::append{"c"}}, patient)) == "overflow");
  BOOST_TEST(outcome(x.exchange(large + 'a', patient)) == "invalid argument");
  for (const auto wrong : {0ms, -1ms, max_lifetime + 1ms}) {
    BOOST_TEST(outcome(x.write_for("v", wrong, patient)) == "invalid argument");
    BOOST_TEST(outcome(x.renew(wrong, patient)) == "invalid argument");
  }
}

BOOST_FIXTURE_TEST_CASE(lifetimes_are_read_renewed_removed_and_kept_on_disk, running_cluster) {
  const auto x = client.at("x");
  BOOST_TEST(!required(x.renew(1h, patient)).is_applied);
  required(x.write_for("1", max_lifetime, patient));
  BOOST_TEST((required(x.renew(1h, patient)).found.lifetime > max_lifetime - 1h));
  required(x.add(1, patient));
  for (const auto node : {a, b, c})
    stop(node);
  for (const auto node : {a, b, c})
    start_real(node);
  const auto seen = required(client.look_in_order({"x", "y"}, patient));
  BOOST_TEST((seen.at(0).value == "2" && seen.at(0).lifetime > 50min && seen.at(0).lifetime < 1h));
  BOOST_TEST((!seen.at(1).value && !seen.at(1).lifetime));
  wait_until_healthy();
  BOOST_TEST(required(x.persist(patient)).found.lifetime.has_value());
  BOOST_TEST(!required(x.look(patient)).lifetime.has_value());
  BOOST_TEST(!required(x.apply({update::if_unchanged{seen.at(0).revision}}, patient)).is_applied);
}

BOOST_FIXTURE_TEST_CASE(a_heartbeat_expires_while_its_owner_is_dead, running_cluster) {
  const auto sent = std::chrono::steady_clock::now();
  required(client.at("@a/alive").write_for("yes", 1s, patient));
  stop(a);
  const auto other = connect("b");
  auto changes = other.at("@a/alive").watch();
  while (required(changes.next(patient))) {
  }
  BOOST_TEST((std::chrono::steady_clock::now() - sent >= 1s));
}

BOOST_FIXTURE_TEST_CASE(no_modification_is_lost, running_cluster) {
  const modifier lengthen = [](const auto& old) { return old.value_or("") + '.'; };
  std::atomic<int> failures = 0;
  {
    std::vector<std::jthread> threads;
    for (const auto* via : {"a", "b", "c"})
      threads.emplace_back([&, through = connect(via)] {
        for (int count = 0; count < 20; ++count)
          failures += through.at("x").modify(lengthen, patient) ? 0 : 1;
      });
  }
  BOOST_TEST(failures == 0);
  // Its first attempt is overtaken.
  std::atomic<int> attempts = 0;
  const modifier meddle = [&](const auto& old) {
    if (++attempts == 1)
      std::jthread{[&] { failures += client.at("x").modify(lengthen, patient) ? 0 : 1; }}.join();
    return lengthen(old);
  };
  BOOST_TEST(outcome(from_actor<read_result>(
               [&](auto* self, auto then) { client.at("x").modify(self, meddle, then, patient); }))
             == std::string(62, '.'));
  BOOST_TEST(attempts == 2);
}

BOOST_FIXTURE_TEST_CASE(actors_make_the_same_calls, running_cluster) {
  const auto x = client.at("x");
  required(from_actor<write_result>(
    [&](auto* self, auto then) { x.write_for(self, "1", 1h, then, patient); }));
  BOOST_TEST(
    required(from_actor<add_result>([&](auto* self, auto then) { x.add(self, 2, then, patient); }))
    == 3);
  required(
    from_actor<update_result>([&](auto* self, auto then) { x.renew(self, 2h, then, patient); }));
  BOOST_TEST((required(from_actor<reading_result>(
                         [&](auto* self, auto then) { x.look(self, then, patient); }))
                .lifetime
              > 1h));
  required(
    from_actor<update_result>([&](auto* self, auto then) { x.persist(self, then, patient); }));
  BOOST_TEST(!required(from_actor<look_in_order_result>([&](auto* self, auto then) {
                client.look_in_order(self, {"x"}, then, patient);
              }))
                .at(0)
                .lifetime);
  required(from_actor<update_result>(
    [&](auto* self, auto then) { x.compare_and_set(self, "3", "4", then, patient); }));
  BOOST_TEST(outcome(from_actor<read_result>(
               [&](auto* self, auto then) { x.exchange(self, "5", then, patient); }))
             == "4");
  auto all = client.watch("");
  BOOST_TEST((required(from_actor<changes_result>(
                         [&](auto* self, auto then) { all.next(self, then, patient); }))
                .changes.at(0)
                .now.value
              == "5"));
}

BOOST_FIXTURE_TEST_CASE(a_prefix_is_listed_and_followed_through_each_node, running_cluster) {
  std::map<std::string, std::string> wanted;
  // More than a page of names, and of bytes.
  for (std::size_t index = 0; index < 150; ++index) {
    const auto name = "p/" + std::to_string(index);
    required(client.at(name).write(wanted[name] = std::string(index % 30 == 0 ? 200'000 : 1, 'v'),
                                   patient));
  }
  required(client.at("q").write("other", patient));
  const auto watching = connect();
  auto changes = watching.watch("p/");
  std::map<std::string, std::string> seen;
  std::size_t count = 0;
  const auto take = [&] {
    const auto news = required(changes.next(patient));
    for (const auto& [name, now] : news.changes)
      now.value ? void(seen[name] = *now.value) : void(seen.erase(name));
    count += news.changes.size();
    return news.has_listed_all;
  };
  while (!take()) {
  }
  BOOST_TEST((seen == wanted));
  for (const auto node : {a, b, c}) {
    stop(node);
    const auto writing = connect(name_of((node + 1) % 3));
    const auto gone = wanted.begin()->first;
    wanted.erase(gone);
    required(writing.at(gone).erase(patient));
    required(writing.at("p/new").write(wanted["p/new"] = name_of(node), patient));
    while (seen != wanted)
      take();
    start_real(node);
    wait_until_healthy();
  }
  BOOST_TEST(count == 150U + 3 * 2);
  wait_until([&] { return outcome(changes.next(200ms)) == "no change"; });
  BOOST_TEST(outcome(client.watch(std::string(max_name_bytes + 1, 'p')).next())
             == "invalid argument");
  const auto nothing = required(client.watch("none/").next(patient));
  BOOST_TEST((nothing.changes.empty() && nothing.has_listed_all));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
