#include "app/sim/cluster_simulator.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::sim {
namespace {

/// Batches have one entry, so that a test can count how far a catch-up has got.
struct scripted_cluster {
  link_counters counters;
  cluster_network net{3, counters};
  seeded_random random{1};
  std::uint64_t last_id = 0;
  std::map<std::uint64_t, named_reply> replies;

  std::uint64_t submit(std::size_t node, request_kind kind, const std::string& name, value v = {}) {
    ++last_id;
    net[node].submit(operation_id{last_id}, {last_id, kind, name, std::move(v), {}, {}});
    return last_id;
  }

  /// One message along each link between these nodes. False if there was nothing to do.
  bool step(const std::vector<std::size_t>& nodes) {
    bool has_moved = false;
    for (const auto node : nodes) {
      for (auto& [id, reply] : net[node].advance())
        replies[reply.id] = std::move(reply);
      for (const auto peer : nodes)
        has_moved |= net.deliver(node, peer) || net.dial(node, peer) || net.send(node, peer, 1);
    }
    return has_moved;
  }

  void settle(const std::vector<std::size_t>& nodes) {
    while (step(nodes)) {
    }
  }

  void disconnect(std::size_t first, std::size_t second) {
    net.cut(first, second, random);
    net.notice_break(first, second);
    net.notice_break(second, first);
  }

  std::string result_of(std::uint64_t id) const {
    return replies.contains(id) ? std::string{replies.at(id).value.bytes().value_or("absent")}
                                : "waiting";
  }
};

struct formed_cluster : scripted_cluster {
  formed_cluster() { settle({0, 1, 2}); }
};

constexpr auto read = request_kind::read;
constexpr auto write = request_kind::write;

BOOST_FIXTURE_TEST_CASE(a_read_does_not_wait_for_the_catch_up_to_reach_its_name, formed_cluster) {
  disconnect(0, 2);
  disconnect(1, 2);
  for (int name = 0; name < 500; ++name) {
    submit(0, write, std::to_string(name), value{"v"});
    settle({0, 1});
  }
  disconnect(0, 1);
  const auto id = submit(2, read, "499");
  while (result_of(id) == "waiting" && step({0, 2})) {
  }
  BOOST_TEST(result_of(id) == "v");
  BOOST_TEST(net[2].registers().size() < 50U);
  settle({0, 2});
  BOOST_TEST(net[2].registers().size() == 500U);
}

BOOST_FIXTURE_TEST_CASE(a_slow_peer_gets_only_the_newest_version, formed_cluster) {
  for (int version = 1; version <= 100; ++version) {
    submit(0, write, "@0/x", value{std::to_string(version)});
    settle({0, 1});
  }
  const auto messages = net[0].take_messages(process_id{2}, 1'000'000);
  BOOST_REQUIRE(messages.size() == 1U);
  const auto& entries = std::get<write_batch>(messages[0]).entries;
  BOOST_TEST((entries.size() == 1 && entries[0].value == value{"100"}));
}

BOOST_FIXTURE_TEST_CASE(what_a_peer_has_acknowledged_is_not_sent_again, formed_cluster) {
  submit(0, write, "x", value{"v"});
  settle({0, 1, 2});
  for (const std::size_t node : {0U, 1U}) // receipts go along with other messages
    submit(node, read, "x");
  settle({0, 1, 2});
  disconnect(0, 1);
  settle({0, 1, 2});
  BOOST_TEST(counters.caught_up_entries == 0U);
}

BOOST_FIXTURE_TEST_CASE(a_late_state_cannot_answer_the_next_read_of_an_absent_name,
                        formed_cluster) {
  submit(0, read, "x");
  net[0].advance();
  BOOST_REQUIRE(net.send(0, 2, 1) && net.deliver(0, 2) && net.send(2, 0, 1)); // "absent", under way
  settle({0, 1});
  BOOST_TEST(net[0].registers().size() == 0U);
  submit(1, write, "x", value{"v"});
  settle({1, 2});
  const auto second = submit(0, read, "x");
  net[0].advance();
  net.deliver(2, 0);
  step({0});
  BOOST_TEST(result_of(second) == "waiting");
  settle({0, 1, 2});
  BOOST_TEST(result_of(second) == "v");
}

BOOST_FIXTURE_TEST_CASE(a_write_that_timed_out_is_not_rolled_back, formed_cluster) {
  const auto id = submit(0, write, "@0/x", value{"v"});
  net[0].advance();
  BOOST_TEST(net[0].give_up(operation_id{id}).error == static_cast<int>(errc::outcome_unknown));
  BOOST_TEST(net[0].pending() == 0U);
  settle({0, 1, 2});
  const auto later = submit(2, read, "@0/x");
  settle({0, 1, 2});
  BOOST_TEST(result_of(later) == "v");
}

BOOST_FIXTURE_TEST_CASE(a_cluster_serves_once_all_have_met_and_refuses_a_restarted_node,
                        scripted_cluster) {
  const auto restart_node_1 = [&] {
    net.restart(1, random);
    net.notice_break(0, 1);
    net.notice_break(2, 1);
    settle({0, 1, 2});
  };
  settle({0, 1});
  BOOST_TEST(!net[0].is_serving());
  restart_node_1(); // it has acknowledged nothing, so it is still welcome
  BOOST_TEST((net[0].is_serving() && net[1].is_serving() && net[2].is_serving()));
  restart_node_1();
  BOOST_TEST((net[0].is_serving() && !net[1].is_serving() && net[2].is_serving()));
  BOOST_TEST(counters.refusals == 2U);
}

BOOST_AUTO_TEST_CASE(random_faults_leave_a_cluster_atomic_and_live) {
  for (std::size_t nodes = 1; nodes <= 5; ++nodes) {
    cluster_counters counts;
    for (std::uint64_t seed = 0; seed < 150; ++seed)
      BOOST_REQUIRE_MESSAGE(simulate_cluster(nodes, seed, counts).empty(),
                            "onetrip sim-cluster --runs 1 --nodes " << nodes << " --seed " << seed);
    BOOST_TEST((counts.completed > 1000 && counts.given_up > 1000));
    if (nodes >= 3)
      BOOST_TEST((counts.links.lost_messages > 1000 && counts.links.caught_up_entries > 1000
                  && counts.links.refusals > 100));
  }
}

} // namespace
} // namespace onetrip::sim
