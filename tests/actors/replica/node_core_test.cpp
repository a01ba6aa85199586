#include "actors/membership/eras.hpp"
#include "app/lab/cluster_sim/cluster_simulator.hpp"
#include "tests/support/scripted_cluster.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::sim {
BOOST_AUTO_TEST_SUITE(actors_replica_node_core)

BOOST_FIXTURE_TEST_CASE(a_read_does_not_wait_for_the_catch_up_to_reach_its_name, formed_cluster) {
  disconnect(0, 2);
  disconnect(1, 2);
  for (int name = 0; name < 500; ++name) {
    submit(0, write_name{std::to_string(name), value{"v"}});
    settle({0, 1});
  }
  disconnect(0, 1);
  const auto id = submit(2, read_name{"499"});
  while (result_of(id) == "waiting" && step({0, 2})) {
  }
  BOOST_TEST(result_of(id) == "v");
  BOOST_TEST(net[2].registers().size() < 50U);
  settle({0, 2});
  BOOST_TEST(net[2].registers().size() == 500U);
}

BOOST_FIXTURE_TEST_CASE(a_slow_peer_gets_only_the_newest_version, formed_cluster) {
  for (int version = 1; version <= 100; ++version) {
    submit(0, write_name{"@0/x", value{std::to_string(version)}});
    settle({0, 1});
  }
  const auto messages = net[0].take_messages(process_id{2}, 1'000'000);
  BOOST_REQUIRE(messages.size() == 1U);
  const auto& entries = std::get<write_batch>(messages[0]).entries;
  BOOST_TEST((entries.size() == 1 && entries[0].value == value{"100"}));
}

BOOST_FIXTURE_TEST_CASE(what_a_peer_has_on_disk_is_not_sent_again, formed_cluster) {
  submit(0, write_name{"x", value{"v"}});
  settle({0, 1, 2});
  disconnect(0, 1);
  settle({0, 1, 2});
  restart(0);
  settle({0, 1, 2});
  // An echo that changes nothing is not worth a commit, so node 0 has forgotten those two.
  BOOST_TEST(counters.caught_up_entries == 2U);
}

BOOST_FIXTURE_TEST_CASE(a_late_state_cannot_answer_the_next_read_of_an_absent_name,
                        formed_cluster) {
  submit(0, read_name{"x"});
  net[0].advance();
  BOOST_REQUIRE(net.send(0, 2, 1) && net.deliver(0, 2) && net.send(2, 0, 1)); // "absent", under way
  settle({0, 1});
  BOOST_TEST(net[0].registers().slots() == 0U);
  submit(1, write_name{"x", value{"v"}});
  settle({1, 2});
  const auto second = submit(0, read_name{"x"});
  net[0].advance();
  net.deliver(2, 0);
  step({0});
  BOOST_TEST(result_of(second) == "waiting");
  settle({0, 1, 2});
  BOOST_TEST(result_of(second) == "v");
}

BOOST_FIXTURE_TEST_CASE(a_write_that_timed_out_is_not_rolled_back, formed_cluster) {
  const auto id = submit(0, write_name{"@0/x", value{"v"}});
  net[0].advance();
  BOOST_TEST((net[0].give_up(operation_id{id}) == errc::outcome_unknown));
  BOOST_TEST(net[0].pending() == 0U);
  settle({0, 1, 2});
  const auto later = submit(2, read_name{"@0/x"});
  settle({0, 1, 2});
  BOOST_TEST(result_of(later) == "v");
}

BOOST_FIXTURE_TEST_CASE(a_first_start_needs_each_node_once, scripted_cluster) {
  settle({0, 1});
  BOOST_TEST(!net[0].is_serving());
  lose_disk(1); // it has acknowledged nothing, so nothing is lost
  settle({0, 1, 2});
  BOOST_TEST((net[0].is_serving() && net[1].is_serving() && net[2].is_serving()));
  for (const std::size_t node : {0U, 1U, 2U})
    restart(node);
  BOOST_TEST(among({1, 2}, read_name{"x"}) == "absent");
}

BOOST_FIXTURE_TEST_CASE(a_new_store_counts_for_nothing_until_it_has_copied_from_all,
                        formed_cluster) {
  among({0, 1}, write_name{"x", value{"v"}});
  disconnect(0, 2);
  lose_disk(1);
  BOOST_TEST(among({2, 1}, read_name{"x"}) == "waiting");
  BOOST_TEST(among({1, 2}, read_name{"x"}) == "waiting");
  settle({0, 1, 2});
  BOOST_TEST(result_of(last_id - 1) == "v");
  BOOST_TEST(among({1, 2}, read_name{"x"}) == "v");
}

BOOST_FIXTURE_TEST_CASE(an_owner_with_a_new_store_goes_on_above_its_old_numbers, formed_cluster) {
  among({0, 2}, write_name{"@0/x", value{"old"}});
  lose_disk(0);
  const auto id = submit(0, write_name{"@0/x", value{"new"}});
  settle({0, 1, 2});
  BOOST_TEST(std::get<write_done>(replies.at(id)).version.sequence == 2U);
  BOOST_TEST(among({2, 1}, read_name{"@0/x"}) == "new");
}

BOOST_FIXTURE_TEST_CASE(a_deleted_name_does_not_come_back_with_a_node_that_missed_it,
                        formed_cluster) {
  among({0, 1, 2}, write_name{"x", value{"v"}});
  among({0, 1}, write_name{"x", {}});
  lose_disk(0);
  restart(1);
  restart(2);
  settle({0, 1, 2});
  BOOST_TEST(among({2, 0}, read_name{"x"}) == "absent");
}

BOOST_FIXTURE_TEST_CASE(two_lost_stores_of_three_wait_for_an_operator, formed_cluster) {
  among({0, 1, 2}, write_name{"x", value{"v"}});
  lose_disk(0);
  lose_disk(1);
  BOOST_TEST(among({2, 0, 1}, read_name{"x"}) == "waiting");
  BOOST_REQUIRE(net[0].stores().has_lost_too_much());
  net.accept_loss(0);
  settle({0, 1, 2});
  BOOST_TEST(among({0, 1}, read_name{"x"}) == "v");
}

BOOST_FIXTURE_TEST_CASE(a_store_that_was_absent_at_an_accepted_loss_returns_only_empty,
                        formed_cluster) {
  among({0, 2}, write_name{"@0/x", value{"lost"}});
  lose_disk(0);
  disconnect(1, 2);
  settle({0, 1});
  BOOST_REQUIRE(!net[0].is_serving() && net[0].may_accept_loss());
  net.accept_loss(0);
  among({0, 1}, write_name{"@0/x", value{"same version"}});
  BOOST_TEST(among({2, 1, 0}, read_name{"@0/x"}) == "waiting");
  BOOST_TEST((net.refusal_at(2, 1) == refusal::own_earlier_era));
  lose_disk(2);
  BOOST_TEST(among({2, 1, 0}, read_name{"@0/x"}) == "same version");
}

BOOST_FIXTURE_TEST_CASE(an_old_copy_of_a_store_is_refused_and_its_original_is_not, formed_cluster) {
  const auto copy = net.host(2).stored();
  among({2, 1}, write_name{"x", value{"v"}});
  const auto original = net.host(2).stored();
  net.restart(2, copy);
  settle({1, 2});
  BOOST_TEST((net.refusal_at(1, 2) == refusal::old_copy));
  BOOST_TEST((net.refusal_at(2, 1) == refusal::own_old_copy));
  net.restart(2, original);
  BOOST_TEST(among({2, 1}, read_name{"x"}) == "v");
}

/// Node 2 was absent when a loss was accepted.
struct cluster_with_vacancy : formed_cluster {
  cluster_with_vacancy() {
    among({0, 1, 2}, write_name{"x", value{"old"}});
    lose_disk(1);
    disconnect(0, 2);
    lose_disk(2);
    settle({0, 1});
    net.accept_loss(1);
    settle({0, 1});
  }
};

BOOST_FIXTURE_TEST_CASE(an_old_copy_in_a_place_that_was_vacant_is_a_lost_store,
                        cluster_with_vacancy) {
  settle({0, 1, 2});
  const auto copy = net.host(2).stored();
  among({2, 0, 1}, write_name{"y", value{"v"}});
  BOOST_REQUIRE(among({1, 2}, write_name{"x", value{"acknowledged"}}) != "waiting");
  restart(0);
  lose_disk(1);
  net.restart(2, copy);
  settle({0, 2});
  BOOST_REQUIRE((net.refusal_at(0, 2) == refusal::old_copy));
  BOOST_TEST(among({0, 1}, read_name{"x"}) == "waiting");
  lose_disk(2);
  settle({0, 1, 2});
  BOOST_TEST(net[1].stores().has_lost_too_much());
}

BOOST_FIXTURE_TEST_CASE(a_stray_store_of_a_later_generation_retires_nobody, formed_cluster) {
  auto stray = net.host(0).stored();
  auto& known = stray.state.standing;
  known.roster = {11, 12, 13};
  known.era = make_era(known.era.id + 1, 2, known.roster);
  net.restart(0, stray);
  settle({0, 1, 2});
  BOOST_TEST((net.refusal_at(1, 0) == refusal::other_era));
}

BOOST_FIXTURE_TEST_CASE(a_list_has_what_its_own_node_missed, formed_cluster) {
  among({0, 1, 2}, write_name{"deleted", value{"v"}});
  among({0, 1}, write_name{"deleted", {}});
  for (int name = 0; name < 100; ++name)
    among({0, 1}, write_name{"filler " + std::to_string(name), value{"v"}});
  among({0, 1}, write_name{"dear", value{"v"}});
  disconnect(0, 2);
  disconnect(1, 2);
  const auto id = submit(2, list_names{{"de", "", 10}});
  while (!replies.contains(id) && step({1, 2})) {
  }
  BOOST_TEST(std::get<names_found>(replies.at(id)).names == std::vector<std::string>{"dear"});
  BOOST_TEST(net[2].registers().size() < 50U);
}

// With three nodes, a majority of the others is all of them.
BOOST_AUTO_TEST_CASE(a_rebuild_from_a_majority_would_use_a_version_twice) {
  const auto does_clash = [](cluster_fault fault) {
    scripted_cluster on{fault, 0, 5};
    on.settle({0, 1, 2, 3, 4});
    on.among({0, 4}, write_name{"@0/a", value{"lost"}});
    on.lose_disk(0);
    on.among({0, 1, 2, 3}, write_name{"@0/a", value{"new"}});
    return on.net[0].registers()["@0/a"].held.version == on.net[4].registers()["@0/a"].held.version;
  };
  BOOST_TEST(!does_clash(cluster_fault::none));
  BOOST_TEST(does_clash(cluster_fault::rebuild_from_majority));
}

// For the sanitizers, under which the simulator's own tests would take too long.
BOOST_AUTO_TEST_CASE(some_random_runs_end_well) {
  cluster_counters counts;
  for (std::uint64_t seed = 1000; seed < 1080; ++seed)
    BOOST_TEST(simulate_cluster(3, seed, counts) == "", "seed " << seed);
  BOOST_TEST((counts.forgotten > 100 && counts.changes.completed > 10 && counts.lost_disks > 10));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::sim
