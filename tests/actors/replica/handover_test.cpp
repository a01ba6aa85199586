#include "actors/membership/change_steps.hpp"
#include "tests/support/scripted_cluster.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::sim {
BOOST_AUTO_TEST_SUITE(actors_replica_handover)

/// Three members, which host 3 replaces.
struct replaced_cluster : scripted_cluster {
  explicit replaced_cluster(cluster_fault fault = cluster_fault::none)
    : scripted_cluster(fault, 1) {
    settle({0, 1, 2});
    net.host(3).set_joining(true);
    net.restart(3, net.new_disk(3, {3}));
  }

  /// With the requests of the handover, and time for them.
  void run(const std::vector<std::size_t>& hosts, int rounds = 40) {
    for (; rounds > 0; --rounds) {
      net.pass_time(std::chrono::milliseconds{30});
      for (const auto host : hosts) {
        net.errands().collect(host);
        for (int letters = 0; letters < 8; ++letters)
          net.errands().deliver(host, 1000);
      }
      settle(hosts);
    }
  }

  std::vector<notice> notices_of(const std::vector<std::size_t>& hosts) {
    std::vector<notice> notices;
    notices.reserve(hosts.size());
    for (const auto host : hosts)
      notices.push_back(net[host].own_notice());
    return notices;
  }

  void carry_out(const change_step& next, const std::vector<std::size_t>& hosts) {
    BOOST_REQUIRE_MESSAGE(next.kind == step_kind::swap, next.text);
    submit(host_named(next.via), next.swap);
    run(hosts);
  }

  void take_step(const std::vector<std::size_t>& hosts) {
    carry_out(next_step_of(order, notices_of(hosts)), hosts);
  }

  change_order order{{{{}, name_of_host(3)}}, {"0", name_of_host(1), name_of_host(2)}, 7};
  std::vector<std::size_t> all{0, 1, 2, 3};
};

BOOST_FIXTURE_TEST_CASE(those_who_leave_stop_once_the_new_members_have_all, replaced_cluster) {
  among({0, 1, 2}, write_name{"x", value{"v"}});
  take_step(all);
  BOOST_TEST(!net[3].is_serving());
  BOOST_TEST(among({0, 1, 2}, write_name{"x", value{"w"}}) == "done");
  BOOST_TEST((net[0].verdict().first == refusal::none));
  take_step(all);
  BOOST_TEST((next_step_of(order, notices_of(all)).kind == step_kind::done));
  BOOST_TEST(among({3}, read_name{"x"}) == "w");
  BOOST_TEST((net[0].verdict().first == refusal::own_removed));
  BOOST_TEST(among({0, 1, 2}, read_name{"x"}) == "waiting");
}

BOOST_FIXTURE_TEST_CASE(of_two_changes_at_once_one_is_refused, replaced_cluster) {
  const change_order rival{{{{}, "0"}}, {name_of_host(1), name_of_host(2)}, 8};
  const auto first = next_step_of(order, notices_of(all));
  const auto second = next_step_of(rival, notices_of(all));
  submit(1, first.swap);
  submit(2, second.swap);
  run(all);
  const auto is_refused = [&](const change_order& each) {
    return next_step_of(each, notices_of(all)).kind == step_kind::refuse;
  };
  BOOST_TEST(is_refused(order) != is_refused(rival));
}

BOOST_FIXTURE_TEST_CASE(nothing_is_forgotten_beside_a_copy, replaced_cluster) {
  among({0, 1, 2}, write_name{"x", value{"v"}});
  take_step(all);
  net.switch_off(3);
  among({0, 1, 2}, write_name{"x", {}});
  run({0, 1, 2}, 400);
  BOOST_TEST(net[0].registers().size() == 1U);
  carry_out(next_step_to_call_off(notices_of({0, 1, 2})), {0, 1, 2});
  run({0, 1, 2}, 400);
  BOOST_TEST(net[0].registers().size() == 0U);

  // Its disk still has the value.
  net.restart(3, net.host(3).stored());
  ++order.change;
  take_step(all);
  take_step(all);
  BOOST_TEST(among({3}, read_name{"x"}) == "absent");
}

BOOST_FIXTURE_TEST_CASE(a_lifetime_is_not_renewed, replaced_cluster) {
  among({0, 1, 2}, write_name{"x", value{"v"}, update::live_for{std::chrono::seconds{100}}});
  net.pass_time(std::chrono::seconds{90});
  take_step(all);
  take_step(all);
  BOOST_TEST(among({3}, read_name{"x"}) == "v");
  net.pass_time(std::chrono::seconds{10});
  BOOST_TEST(among({3}, read_name{"x"}) == "absent");
}

BOOST_AUTO_TEST_CASE(a_state_that_is_chosen_and_not_yet_written_is_handed_over) {
  const auto sum_with = [](cluster_fault fault) {
    replaced_cluster on{fault};
    on.submit(0, update_name{"n", {{}, update::add{1}}});
    const auto has_accepted = [&](std::size_t host) {
      return on.net[host].registers()["@/n"].change != 0;
    };
    while (!(has_accepted(0) && has_accepted(1)) && on.step({0, 1})) {
    }
    on.restart(0);
    on.run(on.all);
    on.take_step(on.all);
    on.take_step(on.all);
    on.among({3}, update_name{"n", {{}, update::add{1}}});
    return std::get<update_done>(on.replies.at(on.last_id)).number;
  };
  BOOST_TEST(sum_with(cluster_fault::none) == 2);
  BOOST_TEST(sum_with(cluster_fault::hand_over_without_acceptors) == 1);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::sim
