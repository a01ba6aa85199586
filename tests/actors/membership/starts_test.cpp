#include "actors/membership/starts.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip {
BOOST_AUTO_TEST_SUITE(actors_membership_starts)

/// Each start begins after so many changes.
standing after_starts(const std::vector<std::pair<start_id, change_number>>& starts) {
  standing known;
  known.format = newest_format;
  for (const auto& [id, after] : starts) {
    add_start(known.starts, id);
    known.starts.back().after = after;
  }
  return known;
}

BOOST_AUTO_TEST_CASE(a_copy_has_not_made_its_originals_later_changes) {
  const auto copy = after_starts({{1, 0}, {2, 5}});
  BOOST_TEST(has_made(copy, 100, {5, 1}));
  BOOST_TEST(!has_made(copy, 100, {6, 1}));
  BOOST_TEST(has_made(copy, 100, {6, 2}));
  BOOST_TEST(!has_made(copy, 100, {101, 2}));
}

BOOST_AUTO_TEST_CASE(a_crash_loop_pushes_out_no_start_that_made_changes) {
  std::vector<std::pair<start_id, change_number>> starts{{1, 0}};
  for (start_id id = 2; id < 1000; ++id)
    starts.emplace_back(id, 5);
  BOOST_TEST(maker_of(after_starts(starts), 5) == 1U);
  BOOST_TEST(has_start(after_starts(starts), 998));
}

BOOST_AUTO_TEST_CASE(a_change_from_before_the_kept_starts_condemns_nobody) {
  std::vector<std::pair<start_id, change_number>> starts;
  for (start_id id = 1; id < 1000; ++id)
    starts.emplace_back(id, id);
  BOOST_TEST(after_starts(starts).starts.size() == max_kept_starts);
  BOOST_TEST(has_made(after_starts(starts), 1000, {2, 1}));
}

BOOST_AUTO_TEST_CASE(a_copy_yields_to_the_process_that_it_came_from_or_to_one_with_more) {
  BOOST_TEST(yields_to(after_starts({{1, 0}, {9, 5}}), {0, 1}));
  BOOST_TEST(yields_to(after_starts({{1, 0}, {9, 5}}), {6, 2}));
  BOOST_TEST(yields_to(after_starts({{1, 0}, {9, 5}}), {5, 2}));
  BOOST_TEST(!yields_to(after_starts({{1, 0}, {2, 5}}), {5, 9}));
  BOOST_TEST(!yields_to(after_starts({{1, 0}, {2, 6}}), {5, 9}));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip
