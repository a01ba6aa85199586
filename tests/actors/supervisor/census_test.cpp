#include "actors/supervisor/census.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip {
BOOST_AUTO_TEST_SUITE(actors_supervisor_census)

census of_three(std::uint64_t received_by_1, std::uint64_t received_by_2) {
  census result{3};
  result.note({process_id{0}, 0, 0, {0, 1, 1}, 0});
  result.note({process_id{1}, 0, 0, {0, 0, 0}, received_by_1});
  result.note({process_id{2}, 0, 0, {0, 0, 0}, received_by_2});
  return result;
}

BOOST_AUTO_TEST_CASE(it_is_quiet_only_if_each_receiver_has_its_own_messages) {
  BOOST_TEST(of_three(1, 1).is_quiet());
  BOOST_TEST(!of_three(1, 0).is_quiet());
  BOOST_TEST(!of_three(2, 0).is_quiet()); // the totals agree
}

BOOST_AUTO_TEST_CASE(messages_to_the_dead_are_not_waited_for_but_theirs_are) {
  auto counts = of_three(1, 0);
  counts.note_down(process_id{0});
  BOOST_TEST(!counts.is_quiet());
  counts.note_down(process_id{2});
  BOOST_TEST(counts.is_quiet());
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip
