#include "tests/support/open_store.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::storage {
BOOST_AUTO_TEST_SUITE(actors_storage_erasing)

/// A store that was just told to forget its tombstones, which lie over their values.
struct erasing_fixture : store_fixture {
  erasing_fixture() {
    opened.load([](const record&) { return std::nullopt; });
    auto known = opened.state().standing;
    known.format = newest_format;
    known.sweep = sweep;
    opened.save({.standing = known, .received = received});

    commit filling{.records = {{1, "kept", {1}, value{"v"}}}, .received = received};
    commit deleting{.received = received};
    commit forgetting{.received = received, .forgotten_through = sweep.after};
    for (change_number change = 2; change < 2 + names; ++change) {
      const auto name = std::to_string(change);
      filling.records.push_back({change, name, {1}, value{"v"}});
      deleting.records.push_back({names + change, name, {2}, {}});
      deleting.obsolete.push_back({change, name.size() + 1});
      forgetting.obsolete.push_back({names + change, name.size()});
    }
    opened.save(filling);
    opened.save(deleting);
    opened.save(forgetting);
  }

  /// What a start would find after a kill.
  open_store copy() const {
    const auto place = scratch.path_of("copy");
    fs::remove_all(place);
    fs::copy(folder, place);
    return open_store{place};
  }

  static constexpr std::size_t names = 1000;
  const entered_sweep sweep{7, 2 * names + 1};
  const std::vector<arrived_changes> received{{3, 30}, {}, {5, 50}};
  store opened{folder, owner};
};

BOOST_FIXTURE_TEST_CASE(no_step_uncovers_a_value_and_the_last_leaves_nothing, erasing_fixture) {
  int steps = 0;
  for (; opened.has_forgotten_records(); opened.erase_some()) {
    BOOST_REQUIRE(++steps < 100);
    const auto has_value = [](const auto& each) { return each.second.second.bytes().has_value(); };
    BOOST_TEST(std::ranges::count_if(copy().registers, has_value) == 1);
  }
  BOOST_TEST(steps > 2);
  BOOST_TEST((copy().registers == content{{"kept", {version{1}, value{"v"}}}}));
}

BOOST_FIXTURE_TEST_CASE(a_step_keeps_the_sweep_and_what_has_arrived, erasing_fixture) {
  opened.erase_some();
  const auto found = copy().state();
  BOOST_TEST((found.standing.sweep == sweep));
  BOOST_TEST((found.received.at(2).through == 5 && found.received.at(2).maker == 50));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::storage
