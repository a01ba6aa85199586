// Figures 1 and 2, line by line. Five processes unless said otherwise, since three hide bugs.

#include "tests/support/scripted_network.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_protocol_paper)

template <algorithm Which>
struct five : scripted_network {
  five() : scripted_network({5, 1, Which}) {}
};

using figures = std::tuple<five<algorithm::figure1>, five<algorithm::figure2>>;

BOOST_AUTO_TEST_CASE_TEMPLATE(line_2_a_write_waits_for_n_minus_t_writes, network, figures) {
  network five_processes;
  scripted_network& net = five_processes;
  const auto write = net.write(0, "a");
  net.deliver<write_message>(0, {1, 2});
  net.deliver<write_message>(1, {0});
  BOOST_TEST(net.state_of(write) == "waiting");
  net.deliver<write_message>(2, {0});
  BOOST_TEST(net.state_of(write) == "done");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(line_5_a_read_waits_for_n_minus_t_states, network, figures) {
  network five_processes;
  scripted_network& net = five_processes;
  const auto read = net.read(4);
  net.deliver<read_message>(4, {2, 3});
  net.deliver<state_message>(2, {4});
  BOOST_TEST(net.state_of(read) == "waiting");
  net.deliver<state_message>(3, {4});
  BOOST_TEST(net.state_of(read) == "absent");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(line_5_a_read_waits_until_swsn_reaches_maxwsn, network, figures) {
  network five_processes;
  scripted_network& net = five_processes;
  net.write(0, "a");
  const auto read = net.read(4);
  net.deliver<read_message>(4, {0, 3});
  net.deliver<state_message>(0, {4});
  net.deliver<state_message>(3, {4});
  net.deliver<write_message>(0, {4, 1}); // under Figure 2, this is process 0's second word
  BOOST_TEST(net.state_of(read) == "waiting");
  net.deliver<write_message>(1, {4});
  BOOST_TEST(net.state_of(read) == "a");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(line_5_maxwsn_is_over_the_first_states_only, network, figures) {
  network five_processes;
  scripted_network& net = five_processes;
  net.write(0, "a");
  net.deliver<write_message>(0, {1});
  net.write(0, "b");
  const auto read = net.read(4);
  net.deliver<read_message>(4, {0, 1, 2});
  for (const std::size_t from : {1U, 2U, 0U}) // wsn 1, 0, and then 2
    net.deliver<state_message>(from, {4});
  net.deliver<write_message>(1, {4});
  net.deliver<write_message>(0, {4});
  BOOST_TEST(net.state_of(read) == "a");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(line_5_a_state_of_an_earlier_read_is_ignored, network, figures) {
  network five_processes;
  scripted_network& net = five_processes;
  net.read(4);
  net.deliver<read_message>(4, {0, 1, 2, 3});
  net.deliver<state_message>(0, {4});
  net.deliver<state_message>(1, {4});
  const auto second = net.read(4);
  net.deliver<state_message>(2, {4});
  net.deliver<state_message>(3, {4});
  BOOST_TEST(net.state_of(second) == "waiting");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(line_8_an_overtaken_write_is_still_echoed_once, network, figures) {
  network five_processes;
  scripted_network& net = five_processes;
  net.write(0, "a");
  net.write(0, "b");
  while (!net.in_flight().empty())
    net.deliver_at(net.in_flight().size() - 1); // newest first
  BOOST_TEST(net.messages_sent() == 2U * 5 * 4);
  const auto read = net.read(3);
  net.deliver_all();
  BOOST_TEST(net.state_of(read) == "b");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_writer_reads_locally_once_its_write_is_stable, network, figures) {
  network five_processes;
  scripted_network& net = five_processes;
  BOOST_TEST(net.state_of(net.read(0)) == "absent");
  BOOST_TEST(net.messages_sent() == 0U);
  net.write(0, "a");
  const auto read = net.read(0);
  BOOST_TEST(net.state_of(read) == "waiting");
  net.deliver_all();
  BOOST_TEST(net.state_of(read) == "a");
}

/// Process 4 hears of a write only through a STATE. Returns what it sends in answer.
std::size_t echoes_of_a_state(algorithm which) {
  scripted_network net{{5, 1, which}};
  net.write(0, "a");
  net.read(4);
  net.deliver<read_message>(4, {0});
  const auto before = net.messages_sent();
  net.deliver<state_message>(0, {4});
  return net.messages_sent() - before;
}

BOOST_AUTO_TEST_CASE(only_figure_2_takes_a_state_for_a_write) {
  BOOST_TEST(echoes_of_a_state(algorithm::figure1) == 0U);
  BOOST_TEST(echoes_of_a_state(algorithm::figure2) == 4U);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
