#include "app/lab/paper_sim/simulator.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::sim {
BOOST_AUTO_TEST_SUITE(app_lab_paper_sim_simulator)

using namespace std::chrono_literals;

constexpr time_window whole_run{0ns, std::chrono::nanoseconds::max()};

simulation standard(algorithm which, timing_model timing = timing_model::bounded) {
  return {{{5, 1, which}, 6, 30, default_delay, {}}, timing};
}

simulation with_lossy_crashes(simulation plan, std::size_t crashes) {
  plan.setup.drawn_crashes = crashes;
  plan.is_lossy = true;
  return plan;
}

BOOST_AUTO_TEST_CASE(fifteen_hundred_runs_reach_the_slow_reads_that_cumulative_avoids) {
  const auto slowest = [](algorithm which) {
    return simulate_seeds(standard(which), 1500).reads.longest;
  };
  BOOST_TEST((slowest(algorithm::figure2) == 3 * default_delay));
  BOOST_TEST((slowest(algorithm::abd_fast) == 4 * default_delay));
  BOOST_TEST((slowest(algorithm::cumulative) == 2 * default_delay));
}

BOOST_AUTO_TEST_CASE(lossy_crashes_leave_reads_of_figure1_stuck_and_none_of_figure2) {
  for (const std::size_t crashes : {1U, 2U}) {
    const auto first =
      simulate_seeds(with_lossy_crashes(standard(algorithm::figure1), crashes), 500);
    BOOST_REQUIRE(first.stuck > 0U);
    BOOST_TEST((first.atomic == true && first.notable.stuck[0].kind == operation_kind::read));
    const auto second =
      simulate_seeds(with_lossy_crashes(standard(algorithm::figure2), crashes), 500);
    BOOST_TEST(second.failed_runs == 0U);
  }
}

BOOST_AUTO_TEST_CASE(each_timing_model_keeps_its_word) {
  for (const auto timing : all_timing_models) {
    std::set<std::chrono::nanoseconds> delays;
    for (std::uint64_t seed = 0; seed < 40; ++seed)
      for (const auto& message :
           simulate(standard(algorithm::figure2, timing).with_seed(seed), whole_run).trace.messages)
        delays.insert(message.received.value() - message.sent);
    BOOST_TEST((*delays.begin() > 0ns));
    BOOST_TEST((delays.size() == 1) == (timing == timing_model::rounds));
    BOOST_TEST((timing == timing_model::async ? *delays.rbegin() > 100 * default_delay
                                              : *delays.rbegin() == default_delay));
  }
}

BOOST_AUTO_TEST_CASE(in_rounds_operations_begin_on_a_boundary_after_its_deliveries) {
  const auto record = simulate(standard(algorithm::figure2, timing_model::rounds));
  for (const auto& operation : record.operations) {
    BOOST_TEST((operation.invoked.time % default_delay == 0ns));
    for (const auto& other : record.operations)
      if (other.ended.time == operation.invoked.time)
        BOOST_TEST(other.ended.position < operation.invoked.position);
  }
}

BOOST_AUTO_TEST_CASE(only_a_lossy_crash_loses_messages_to_the_living) {
  for (const bool is_lossy : {false, true}) {
    auto plan = standard(algorithm::figure2);
    plan.setup.crashes = {{process_id{0}, send_limit{3, true}}};
    plan.is_lossy = is_lossy;
    const auto messages = simulate(plan, whole_run).trace.messages;
    BOOST_TEST(is_lossy == std::ranges::any_of(messages, [](const message_record& message) {
                 return !message.received && message.to != process_id{0};
               }));
  }
}

BOOST_AUTO_TEST_CASE(a_cut_broadcast_reaches_any_subset) {
  auto plan = standard(algorithm::abd);
  plan.setup.reads = 0;
  plan.setup.crashes = {{process_id{0}, send_limit{2}}};
  std::set<std::set<process_id>> subsets;
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    const auto messages = simulate(plan.with_seed(seed), whole_run).trace.messages;
    subsets.insert({messages.at(0).to, messages.at(1).to});
  }
  BOOST_TEST(subsets.size() == 6U);
}

BOOST_AUTO_TEST_CASE(tracing_and_the_length_of_delta_change_nothing) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    auto plan =
      with_lossy_crashes(standard(algorithm::cumulative, timing_model::async), 2).with_seed(seed);
    const auto plain = simulate(plan).operations;
    plan.setup.delay *= 7;
    const auto stretched = simulate(plan, whole_run).operations;
    BOOST_TEST(std::ranges::equal(plain, stretched, [](const auto& left, const auto& right) {
      return left.value == right.value && 7 * left.ended.time == right.ended.time;
    }));
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::sim
