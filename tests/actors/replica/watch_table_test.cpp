#include "actors/replica/prefix_view.hpp"
#include "tests/support/scripted_cluster.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::sim {
BOOST_AUTO_TEST_SUITE(actors_replica_watch_table)

struct watched_cluster : formed_cluster {
  std::uint64_t ask(std::size_t node) { return submit(node, view.next_request()); }

  std::string news_in(std::uint64_t id) {
    std::string text;
    for (const auto& [name, found] : view.take(std::get<changes_found>(replies.at(id)), 0))
      text += name + '=' + found.value.copy().value_or("absent") + ' ';
    return text;
  }

  std::string next(const std::vector<std::size_t>& nodes) {
    const auto id = ask(nodes.front());
    settle(nodes);
    return news_in(id);
  }

  prefix_view view{"p"};
};

BOOST_FIXTURE_TEST_CASE(a_slow_watcher_gets_only_the_latest, watched_cluster) {
  among({0, 1, 2}, write_name{"pa", value{"0"}});
  BOOST_TEST(next({0, 1, 2}) == "pa=0 ");
  for (const auto* each : {"1", "2", "3"})
    among({1, 0, 2}, write_name{"pb", value{each}});
  among({1, 0, 2}, write_name{"pa", {}});
  BOOST_TEST(next({0, 1, 2}) == "pb=3 pa=absent ");
}

BOOST_FIXTURE_TEST_CASE(a_node_that_lags_does_not_take_it_back, watched_cluster) {
  among({0, 1, 2}, write_name{"pa", value{"old"}});
  among({0, 1, 2}, write_name{"pb", value{"old"}});
  disconnect(0, 2);
  disconnect(1, 2);
  among({0, 1}, write_name{"pa", value{"new"}});
  BOOST_TEST(next({0, 1}) == "pa=new pb=old ");
  among({0, 1}, write_name{"pb", {}});
  BOOST_TEST(next({2, 1}) == "pb=absent ");
}

BOOST_FIXTURE_TEST_CASE(a_value_that_only_its_node_held_at_the_start_still_comes, watched_cluster) {
  view = prefix_view{"@0/"};
  submit(0, write_name{"@0/a", value{"v"}});
  settle({0});
  BOOST_TEST(next({0, 1, 2}) == "@0/a=v ");
}

BOOST_FIXTURE_TEST_CASE(acceptors_records_are_no_names, watched_cluster) {
  view = prefix_view{""};
  BOOST_TEST(next({0, 1, 2}).empty());
  among({0, 1, 2}, update_name{"n", {{}, update::add{1}}});
  BOOST_TEST(next({0, 1, 2}) == "n=1 ");
  among({0, 1, 2}, list_names{{"", "", 10}});
  BOOST_TEST(std::get<names_found>(replies.at(last_id)).names == std::vector<std::string>{"n"});
}

BOOST_FIXTURE_TEST_CASE(a_node_takes_only_so_many, watched_cluster) {
  next({0, 1, 2});
  const auto first = ask(0);
  for (std::size_t count = 0; count < max_prefix_watches; ++count)
    ask(0);
  settle({0, 1, 2});
  BOOST_TEST((std::get<failure>(replies.at(last_id)).code == errc::busy));
  BOOST_TEST((net[0].give_up(operation_id{first}) == errc::no_change));
  const auto last = ask(0);
  among({1, 0, 2}, write_name{"pa", value{"v"}});
  BOOST_TEST(news_in(last) == "pa=v ");
  BOOST_TEST(net[0].pending() == 0U);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::sim
