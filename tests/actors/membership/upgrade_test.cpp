#include "messages/wire_1_digest.hpp"
#include "tests/support/scripted_cluster.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::sim {
BOOST_AUTO_TEST_SUITE(actors_membership_upgrade)

struct earlier_cluster : scripted_cluster {
  earlier_cluster() {
    for (const std::size_t node : {0U, 1U, 2U})
      install(node, first_format);
    among({0, 1, 2}, write_name{"x", value{"old"}});
  }

  void install(std::size_t node, format_number known_format) {
    net.host(node).install_release(known_format);
    restart(node);
  }

  std::string formats() {
    std::string digits;
    for (const std::size_t node : {0U, 1U, 2U})
      digits += std::to_string(net.host(node).stored().state.standing.format);
    return digits;
  }
};

BOOST_FIXTURE_TEST_CASE(stores_migrate_only_once_all_run_the_release_at_once, earlier_cluster) {
  install(0, newest_format);
  install(1, newest_format);
  settle({0, 1, 2});
  BOOST_TEST(net[0].stores().holds_up_upgrade(process_id{2}));
  BOOST_TEST(!net[0].stores().holds_up_upgrade(process_id{1}));
  install(1, first_format);
  settle({0, 1, 2});
  install(2, newest_format);
  BOOST_TEST(among({2, 1, 0}, read_name{"x"}) == "old");
  BOOST_TEST(formats() == "111");
  install(1, newest_format);
  settle({0, 1, 2});
  BOOST_TEST(formats() == "222");
}

BOOST_FIXTURE_TEST_CASE(what_is_new_is_refused_until_then_and_leaves_no_trace, earlier_cluster) {
  const std::vector<request_body> requests{
    update_name{"x", {{}, update::set_value{"new"}}},
    write_name{"x", value{"new"}, update::live_for{std::chrono::hours{1}}}, watch_prefix{"x"}};
  install(0, newest_format);
  for (const auto& request : requests) {
    among({0, 1, 2}, request);
    BOOST_TEST((std::get<failure>(replies.at(last_id)).code == errc::needs_upgrade));
  }
  BOOST_TEST(among({1, 0, 2}, read_name{"x"}) == "old");
  install(1, newest_format);
  install(2, newest_format);
  settle({0, 1, 2});
  for (const auto& request : requests) {
    among({0, 1, 2}, request);
    BOOST_TEST(!std::holds_alternative<failure>(replies.at(last_id)));
  }
}

BOOST_FIXTURE_TEST_CASE(a_cluster_that_is_still_meeting_refuses_no_update, scripted_cluster) {
  among({0, 1, 2}, update_name{"x", {{}, update::set_value{"first"}}});
  BOOST_TEST(among({1, 2}, read_name{"x"}) == "first");
}

BOOST_FIXTURE_TEST_CASE(a_new_store_follows_the_others_in_either_format, earlier_cluster) {
  net.host(0).install_release(newest_format);
  lose_disk(0);
  BOOST_TEST(among({0, 1, 2}, read_name{"x"}) == "old");
  BOOST_TEST(formats() == "111");
  install(1, newest_format);
  install(2, newest_format);
  settle({0, 1, 2});
  lose_disk(0);
  BOOST_TEST(among({0, 1, 2}, read_name{"x"}) == "old");
  BOOST_TEST(formats() == "222");
}

BOOST_FIXTURE_TEST_CASE(a_node_in_a_place_that_was_once_vacant_holds_it_up_too, earlier_cluster) {
  lose_disk(1);
  lose_disk(2);
  settle({0, 1});
  net.accept_loss(1);
  settle({0, 1});
  net.forget_refusals();
  settle({0, 1, 2});
  BOOST_REQUIRE(net[2].is_serving());
  install(1, newest_format);
  net.host(0).install_release(newest_format);
  lose_disk(0);
  settle({0, 1});
  BOOST_TEST(among({0, 1, 2}, read_name{"x"}) == "old");
  BOOST_TEST(formats() == "111");
}

BOOST_FIXTURE_TEST_CASE(a_node_that_goes_back_too_late_is_refused_and_loses_nothing,
                        earlier_cluster) {
  const auto unmigrated = net.host(2).stored();
  for (const std::size_t node : {0U, 1U, 2U})
    install(node, newest_format);
  settle({0, 1, 2});
  net.host(2).install_release(first_format);
  net.restart(2, unmigrated);
  BOOST_TEST(among({2, 0, 1}, read_name{"x"}) == "waiting");
  BOOST_TEST((net.refusal_at(0, 2) == refusal::old_release));
  install(2, newest_format);
  BOOST_TEST(among({2, 0}, read_name{"x"}) == "old");
  BOOST_TEST(formats() == "222");
}

BOOST_FIXTURE_TEST_CASE(an_old_clients_watch_wakes_at_each_step_and_only_then, formed_cluster) {
  const auto take_step = [&](std::uint64_t step) {
    const write_entry stepped{"x", {1, process_id{1}, step}, value{std::to_string(step)}};
    net[0].on_write(process_id{1}, {{stepped}});
    settle({0, 1, 2});
  };
  version seen;
  for (std::uint64_t step = 0; step < 4; ++step) {
    const auto watch = submit(2, watch_name{"x", seen, net[2].era()});
    settle({0, 1, 2});
    BOOST_TEST(result_of(watch) == "waiting");
    take_step(step);
    BOOST_REQUIRE(result_of(watch) == std::to_string(step));
    seen = wire_1_digest_of(std::get<value_found>(replies.at(watch)).version);
    BOOST_TEST(seen.step == 0U);
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::sim
