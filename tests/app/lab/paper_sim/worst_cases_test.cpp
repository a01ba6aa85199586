// The paper's worst cases, by hand. Times are in Δ, and a message takes exactly Δ unless a line
// delivers it sooner. Process 0 writes and process 4 reads.

#include "tests/support/scripted_network.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_lab_paper_sim_worst_cases)

constexpr double epsilon = 0.01;
constexpr double the_end = 100;

/// The READ reaches the writer just after a write has begun, and that STATE is among the first.
operation_id read_meets_a_new_write(scripted_network& net) {
  const auto read = net.read(4);
  net.advance_to(1 - epsilon);
  net.write(0, "new");
  net.advance_to(1);
  net.deliver<read_message>(4, {0});
  return read;
}

BOOST_AUTO_TEST_SUITE(worst_cases, *boost::unit_test::tolerance(1e-6))

BOOST_AUTO_TEST_CASE(lemma_3_a_write_takes_two_delays) {
  for (const auto which : all_algorithms) {
    scripted_network net{{5, 1, which}};
    const auto write = net.write(0, "new");
    net.advance_to(the_end);
    BOOST_TEST(net.delays_of(write) == 2.0);
  }
}

BOOST_AUTO_TEST_CASE(lemma_4_a_read_just_over_one_delay_after_a_write_takes_two) {
  scripted_network net{{5, 1, algorithm::figure1}};
  net.write(0, "new");
  net.advance_to(1 + epsilon);
  const auto read = net.read(4);
  net.advance_to(the_end);
  BOOST_TEST(net.state_of(read) == "new");
  BOOST_TEST(net.delays_of(read) == 2.0);
}

BOOST_AUTO_TEST_CASE(lemma_5_a_read_beside_a_write_waits_for_the_echoes) {
  for (const auto which : {algorithm::figure1, algorithm::figure2}) {
    scripted_network net{{5, 1, which}};
    const auto read = read_meets_a_new_write(net);
    net.advance_to(2 + epsilon); // all STATEs are in; only the writer's has the new wsn
    BOOST_TEST(net.state_of(read) == "waiting");
    net.advance_to(the_end);
    BOOST_TEST(net.state_of(read) == "new");
    BOOST_TEST(net.delays_of(read) == 3 - epsilon);
  }
}

BOOST_AUTO_TEST_CASE(in_the_same_schedule_abd_fast_takes_four_and_cumulative_two) {
  for (const auto& [which, delays] :
       {std::pair{algorithm::abd_fast, 4.0}, {algorithm::cumulative, 2.0}}) {
    scripted_network net{{5, 1, which}};
    const auto read = read_meets_a_new_write(net);
    net.advance_to(the_end);
    BOOST_TEST(net.delays_of(read) == delays);
  }
}

BOOST_AUTO_TEST_CASE(lemma_6_if_all_writes_die_with_the_writer_figure_2_takes_four_delays_once) {
  scripted_network net{{5, 1, algorithm::figure2}};
  const auto read = read_meets_a_new_write(net);
  net.crash(0, {1, 2, 3, 4}); // its STATE survives, so the reader spreads the value at 2
  net.advance_to(the_end);
  BOOST_TEST(net.state_of(read) == "new");
  BOOST_TEST(net.delays_of(read) == 4.0);

  const auto again = net.read(4);
  net.advance_to(2 * the_end);
  BOOST_TEST(net.delays_of(again) == 2.0);
}

BOOST_AUTO_TEST_CASE(in_the_same_schedule_figure_1_waits_for_ever) {
  scripted_network net{{5, 1, algorithm::figure1}};
  const auto read = read_meets_a_new_write(net);
  net.crash(0, {1, 2, 3, 4});
  net.advance_to(the_end);
  BOOST_TEST(net.in_flight().empty());
  BOOST_TEST(net.state_of(read) == "waiting");
}

BOOST_AUTO_TEST_CASE(section_5_2_along_a_chain_of_t_crashes_figure_1_waits_for_each_link) {
  for (const auto& [which, delays] :
       {std::pair{algorithm::figure1, 5 - epsilon}, {algorithm::figure2, 4 - epsilon}}) {
    scripted_network net{{5, 1, which}};
    const auto read = read_meets_a_new_write(net);
    net.crash(0, {2, 3, 4}); // the WRITE reaches only process 1
    net.advance_to(2);
    net.crash(1, {3, 4}); // whose echo reaches only process 2
    net.advance_to(the_end);
    BOOST_TEST(net.state_of(read) == "new");
    BOOST_TEST(net.delays_of(read) == delays);
  }
}

BOOST_AUTO_TEST_CASE(lemma_8_in_rounds_a_cut_broadcast_costs_a_read_one_more) {
  scripted_network net{{5, 1, algorithm::figure2}};
  net.write(0, "new");
  net.crash(0, {2, 3, 4}); // it sent only to process 1
  const auto read = net.read(4);
  net.advance_to(the_end);
  BOOST_TEST(net.state_of(read) == "new");
  BOOST_TEST(net.delays_of(read) == 3.0);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
