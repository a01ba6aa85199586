#include "tests/support/scripted_cluster.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::sim {
BOOST_AUTO_TEST_SUITE(actors_replica_update_table)

using namespace std::chrono_literals;

struct updating_cluster : formed_cluster {
  using formed_cluster::formed_cluster;

  std::uint64_t add(std::size_t node) {
    return submit(node, update_name{"n", {{}, update::add{1}}});
  }

  std::int64_t sum_of(std::uint64_t id) const {
    return std::get<update_done>(replies.at(id)).number;
  }

  bool has_accepted(std::size_t node) {
    return std::ranges::any_of(net.host(node).stored().records, [](const auto& each) {
      return each.second.kind == record_kind::accepted_state && each.second.name == "n";
    });
  }

  /// Nodes 0 and 1 have the accepted state on disk, and nobody has heard that from the other.
  std::uint64_t add_and_stop_once_accepted() {
    const auto id = add(0);
    while (!has_accepted(1) && step({0, 1})) {
    }
    BOOST_REQUIRE(has_accepted(0));
    return id;
  }

  /// Node 0 hears and answers, but carries no operation on.
  void settle_around_node_0() {
    for (bool has_moved = true; has_moved;) {
      has_moved = step({1, 2}) || net.host(0).begin_commit() || net.host(0).sync();
      for (const std::size_t peer : {1U, 2U})
        has_moved |= net.deliver(0, peer) || net.deliver(peer, 0) || net.notice_break(0, peer)
                     || net.dial(0, peer) || net.send(0, peer, 1) || net.send(peer, 0, 1);
    }
  }
};

BOOST_FIXTURE_TEST_CASE(a_false_condition_is_a_read_and_touches_no_disk, updating_cluster) {
  among({0, 1, 2}, write_name{"x", value{"there"}});
  const auto changes = net.host(1).stored().last_change();
  const auto id = submit(1, update_name{"x", {update::if_value{}, update::set_value{"mine"}}});
  settle({0, 1, 2});
  const auto& done = std::get<update_done>(replies.at(id));
  BOOST_TEST((!done.is_applied && done.found.value == value{"there"}));
  BOOST_TEST(net.host(1).stored().last_change() == changes);
}

BOOST_FIXTURE_TEST_CASE(reads_and_writes_of_an_updated_name_send_no_proposal, updating_cluster) {
  add(0);
  settle({0, 1, 2});
  submit(1, write_name{"n", value{"7"}});
  submit(1, read_name{"n"});
  while (step({0, 1, 2}))
    BOOST_REQUIRE(net[1].updates().is_idle());
  const auto id = add(2);
  settle({0, 1, 2});
  BOOST_TEST(sum_of(id) == 8);
}

BOOST_FIXTURE_TEST_CASE(busy_nodes_take_turns_and_count_exactly, updating_cluster) {
  std::array<std::uint64_t, 3> open{add(0), add(1), add(2)};
  std::array<int, 3> served{};
  std::set<std::int64_t> sums;
  constexpr std::size_t total = 300;
  while (sums.size() < total) {
    BOOST_REQUIRE(step({0, 1, 2})); // with the clocks at a standstill, so nobody has waited in vain
    for (std::size_t node = 0; node < 3; ++node) {
      if (!replies.contains(open.at(node)))
        continue;
      BOOST_REQUIRE(sums.insert(sum_of(std::exchange(open.at(node), add(node)))).second);
      ++served.at(node);
    }
  }
  BOOST_TEST(*sums.rbegin() <= static_cast<std::int64_t>(sums.size() + 2));
  BOOST_TEST(std::ranges::min(served) >= 75);
}

BOOST_FIXTURE_TEST_CASE(a_dead_rival_is_not_waited_for_and_a_paused_one_briefly, updating_cluster) {
  for (const bool is_dead : {false, true}) {
    add(0);
    net[0].advance();
    net.send(0, 1, 1);
    while (net.deliver(0, 1)) {
    }
    const auto id = add(1);
    settle({1, 2});
    BOOST_REQUIRE(!replies.contains(id));
    is_dead ? disconnect(0, 1) : net.pass_time(20ms);
    settle({1, 2});
    BOOST_TEST(replies.contains(id));
    settle({0, 1, 2});
  }
  BOOST_TEST(among({2, 1}, read_name{"n"}) == "4");
}

BOOST_FIXTURE_TEST_CASE(an_update_that_a_rival_carries_on_is_applied_once, updating_cluster) {
  const auto first = add_and_stop_once_accepted();
  net.sever(1, 0);
  disconnect(0, 1);
  disconnect(0, 2);
  const auto second = add(1);
  settle({1, 2});
  BOOST_TEST(net[0].may_take_effect(operation_id{first}));
  settle({0, 1, 2});
  BOOST_TEST((sum_of(first) == 1 && sum_of(second) == 2));
  BOOST_TEST(among({2, 1}, read_name{"n"}) == "2");
}

BOOST_FIXTURE_TEST_CASE(what_is_given_up_before_any_accept_never_takes_effect, updating_cluster) {
  const auto id = add(0);
  settle({0});
  BOOST_TEST((net[0].give_up(operation_id{id}) == errc::no_majority));
  settle({0, 1, 2});
  const auto next = add(0);
  settle({0, 1, 2});
  BOOST_TEST(sum_of(next) == 1);
}

BOOST_AUTO_TEST_CASE(a_rebuild_copies_a_state_that_is_chosen_and_not_yet_written) {
  const auto sums_with = [](cluster_fault fault) {
    updating_cluster on{fault};
    on.disconnect(0, 2);
    const auto first = on.add_and_stop_once_accepted();
    on.net.send(1, 0, 1);
    on.net[0].advance();
    while (on.net.deliver(1, 0)) {
    }
    on.lose_disk(1);
    on.settle_around_node_0();
    BOOST_REQUIRE(on.net[1].is_serving());
    const auto second = on.add(1);
    on.settle({1, 2});
    on.settle({0, 1, 2});
    return std::vector{on.sum_of(first), on.sum_of(second)};
  };
  BOOST_TEST((sums_with(cluster_fault::none) == std::vector<std::int64_t>{1, 2}));
  BOOST_TEST(
    (sums_with(cluster_fault::rebuild_without_acceptors) == std::vector<std::int64_t>{1, 1}));
}

BOOST_FIXTURE_TEST_CASE(the_vote_of_a_lost_store_counts_no_more, updating_cluster) {
  add(0);
  while (!net[0].may_take_effect(operation_id{last_id}) && step({0, 1})) {
  }
  const auto ballot_now = [&] {
    return std::visit([](const auto& each) { return each.ballot; },
                      net[0].updates().proposals().begin()->second.proposal);
  };
  const auto before = ballot_now();
  disconnect(0, 2);
  net.sever(0, 1);
  lose_disk(1);
  settle_around_node_0();
  net[0].advance();
  BOOST_TEST((ballot_now() > before));
  settle({0, 1, 2});
  BOOST_TEST(sum_of(last_id) == 1);
}

BOOST_FIXTURE_TEST_CASE(a_state_from_before_an_accepted_loss_overwrites_nothing, updating_cluster) {
  agreed_state ahead;
  ahead.content = {{100, process_id{0}, 1}, value{"100"}};
  ahead.era = net[2].era();
  net[2].on_proposals(process_id{0},
                      {{{"n", accept_message{{1, process_id{0}}, ahead.encoded()}}}});
  settle({2});
  lose_disk(0);
  lose_disk(1);
  settle({0, 1, 2});
  net.accept_loss(0);
  among({0, 1, 2}, write_name{"n", value{"5"}});
  const auto id = add(1);
  settle({0, 1, 2});
  BOOST_TEST(sum_of(id) == 6);
}

BOOST_FIXTURE_TEST_CASE(a_distant_node_gets_its_turn_beside_two_busy_ones, updating_cluster) {
  std::array<std::uint64_t, 3> open{add(0), add(1), add(2)};
  int served_far = 0;
  // A step is 0.1 ms, and node 2 is heard, and hears, once in 25 ms.
  for (int steps = 1; steps <= 30'000; ++steps) {
    net.pass_time(100us);
    step({0, 1});
    step({2});
    for (const std::size_t near : {0U, 1U}) {
      for (const auto& [from, to] : {std::pair<std::size_t, std::size_t>{near, 2}, {2, near}}) {
        while (steps % 250 == 0 && net.deliver(from, to)) {
        }
        while (steps % 250 == 1 && net.send(from, to, 1)) {
        }
      }
    }
    for (std::size_t node = 0; node < 3; ++node) {
      if (replies.erase(open.at(node)) > 0) {
        open.at(node) = add(node);
        served_far += node == 2 ? 1 : 0;
      }
    }
  }
  BOOST_TEST(served_far >= 3);
}

BOOST_FIXTURE_TEST_CASE(what_times_out_without_a_majority_leaves_nothing, updating_cluster) {
  disconnect(0, 1);
  disconnect(0, 2);
  BOOST_TEST((net[0].give_up(operation_id{add(0)}) == errc::no_majority));
  settle({0});
  BOOST_TEST(net[0].updates().is_idle());
}

BOOST_FIXTURE_TEST_CASE(a_revision_of_another_era_matches_nothing, updating_cluster) {
  for (const auto era : {net[0].era() + 1, net[0].era()}) {
    among({0, 1}, update_name{"x", {update::if_unchanged{{{}, era}}, update::set_value{"v"}}});
    BOOST_TEST(std::get<update_done>(replies.at(last_id)).is_applied == (era == net[0].era()));
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::sim
