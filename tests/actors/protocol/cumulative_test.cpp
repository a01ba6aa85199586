#include "actors/protocol/known_versions.hpp"
#include "actors/supervisor/seeded_random.hpp"
#include "tests/support/scripted_network.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_protocol_cumulative)

BOOST_AUTO_TEST_CASE(a_read_passes_over_a_state_that_is_ahead) {
  scripted_network net{{5, 1, algorithm::cumulative}};
  net.write(0, "a");
  const auto read = net.read(4);
  net.deliver<read_message>(4, {0, 2, 3});
  net.deliver<state_message>(0, {4});
  net.deliver<state_message>(2, {4});
  BOOST_TEST(net.state_of(read) == "waiting");
  net.deliver<state_message>(3, {4});
  BOOST_TEST(net.state_of(read) == "absent");
}

BOOST_AUTO_TEST_CASE(an_echo_vouches_for_the_writer_too) {
  scripted_network net{{5, 1, algorithm::cumulative}};
  net.write(0, "a");
  net.deliver<write_message>(0, {1});
  net.crash(0, {2, 3, 4});
  const auto read = net.read(4);
  net.deliver<read_message>(4, {1, 2});
  net.deliver<state_message>(1, {4});
  net.deliver<state_message>(2, {4});
  BOOST_TEST(net.state_of(read) == "a");
}

BOOST_AUTO_TEST_CASE(a_state_leaves_out_a_value_that_the_reader_has) {
  scripted_network net{{3, 1, algorithm::cumulative}};
  net.write(0, "a");
  net.deliver_all();
  const auto read = net.read(2);
  net.deliver<read_message>(2, {0});
  BOOST_TEST(!std::get<state_message>(net.in_flight().back().message).value.bytes().has_value());
  net.deliver_all();
  BOOST_TEST(net.state_of(read) == "a");
}

BOOST_AUTO_TEST_CASE(a_shared_write_goes_above_one_that_its_process_never_heard_of) {
  scripted_network net{{3, 2, algorithm::cumulative}};
  const auto first = net.write(1, "first");
  net.deliver<read_message>(1, {2});
  net.deliver<state_message>(2, {1});
  net.deliver<write_message>(1, {2});
  net.deliver<write_message>(2, {1});
  BOOST_TEST(net.state_of(first) == "done");
  net.write(0, "second");
  net.deliver<read_message>(0, {2});
  net.deliver<state_message>(2, {0});
  net.deliver_all();
  const auto read = net.read(2);
  net.deliver_all();
  BOOST_TEST(net.state_of(read) == "second");
}

BOOST_AUTO_TEST_CASE(a_shared_write_given_up_in_its_query_has_no_effect) {
  scripted_network net{{3, 2, algorithm::cumulative}};
  BOOST_TEST((net.abandon(net.write(1, "a")) == effect::none));
  net.deliver_all();
  const auto read = net.read(1);
  net.deliver_all();
  BOOST_TEST(net.state_of(read) == "absent");
}

BOOST_AUTO_TEST_CASE(stable_is_the_n_minus_t_th_largest_known_version) {
  seeded_random random{1};
  for (std::size_t n = 1; n <= 9; ++n) {
    const membership members{{}, n};
    known_versions known{members};
    std::vector<version> plain(n);
    for (std::uint64_t step = 0; step < 2000; ++step) {
      const auto holder = random.below(n);
      const version held{1 + step / 4 + random.below(6), {}};
      known.raise(process_at(holder), held, value{std::to_string(held.sequence)});
      plain[holder] = std::max(plain[holder], held);
      auto sorted = plain;
      std::ranges::sort(sorted, std::greater{});
      const auto expected = sorted[members.quorum_size() - 1].sequence;
      BOOST_REQUIRE_EQUAL(known.stable().sequence, expected);
      BOOST_REQUIRE_EQUAL(known.stable_value().bytes().value_or("0"), std::to_string(expected));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
