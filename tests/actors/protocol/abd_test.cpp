#include "tests/support/scripted_network.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_protocol_abd)

/// Process 4 reads from the quorum of 0, 3 and itself.
operation_id query(scripted_network& net) {
  const auto read = net.read(4);
  net.deliver<read_message>(4, {0, 3});
  net.deliver<state_message>(0, {4});
  net.deliver<state_message>(3, {4});
  return read;
}

BOOST_AUTO_TEST_CASE(only_abd_fast_skips_the_write_back_when_the_quorum_agrees) {
  scripted_network plain{{5, 1, algorithm::abd}};
  BOOST_TEST(plain.state_of(query(plain)) == "waiting");
  scripted_network fast{{5, 1, algorithm::abd_fast}};
  BOOST_TEST(fast.state_of(query(fast)) == "absent");
}

BOOST_AUTO_TEST_CASE(a_read_beside_a_write_returns_once_a_quorum_holds_its_value) {
  for (const auto which : {algorithm::abd, algorithm::abd_fast}) {
    scripted_network net{{5, 1, which}};
    net.write(0, "a");
    const auto read = query(net);
    net.deliver<store_message>(4, {2, 3});
    net.deliver<ack_message>(2, {4});
    BOOST_TEST(net.state_of(read) == "waiting");
    net.deliver<ack_message>(3, {4});
    BOOST_TEST(net.state_of(read) == "a");
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
