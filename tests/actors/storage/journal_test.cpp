#include "actors/supervisor/seeded_random.hpp"
#include "tests/support/open_store.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::storage {
BOOST_AUTO_TEST_SUITE(actors_storage_journal)

struct journal_fixture : store_fixture {
  /// Its last three commits are in the journal alone, and take a block each.
  content fill_journal(format_number format = newest_format) const {
    fill(format);
    open_store opened{folder};
    opened.reserve_log();
    for (const auto* step : {"1", "2", "3"})
      opened.write({{"x", value{step}}, {step, value{}}});
    return opened.registers;
  }
};

BOOST_FIXTURE_TEST_CASE(a_restart_at_any_commit_finds_all, journal_fixture) {
  auto written = fill();
  seeded_random random{3};
  for (const std::uint64_t commits : {0U, 1U, 2U, 40U, 700U, 1U, 90U, 0U}) {
    open_store opened{folder};
    BOOST_TEST((opened.registers == written), commits);
    opened.reserve_log();
    for (auto left = commits; left > 0; --left) {
      std::vector<std::pair<std::string, value>> values;
      const std::size_t bytes = commits < 700 && random.one_in(30) ? 20'000 : random.below(900);
      for (auto count = random.below(commits == 90 ? 200 : 8); count > 0; --count)
        values.emplace_back(std::to_string(random.below(commits == 90 ? 5000 : 20)),
                            random.one_in(9) ? value{} : value{std::string(bytes, 'v')});
      opened.write(values);
    }
    written = opened.registers;
  }
  BOOST_TEST(fs::file_size(folder / "journal") == 2U << 20U);
}

BOOST_FIXTURE_TEST_CASE(damage_to_a_commit_that_was_synced_is_refused, journal_fixture) {
  fill_journal();
  const auto whole = snapshot();
  for (const std::size_t place : {0U, 9U, 17U, 31U, 40U, 4096U, 2 * 4096U + 35}) {
    auto damaged = whole;
    damaged.at("journal").at(place) ^= 1;
    replace_with(damaged);
    BOOST_TEST(contains(refusal(), "was synced"), place);
    BOOST_TEST((snapshot() == damaged));
  }
  fs::remove(folder / "journal");
  BOOST_TEST(contains(refusal(), "it ends at commit 14, but commit 17 was synced"));
}

BOOST_FIXTURE_TEST_CASE(a_torn_commit_is_dropped_whole_and_for_good, journal_fixture) {
  auto written = fill_journal();
  std::string note;
  {
    open_store opened{folder};
    opened.reserve_log();
    opened.write({{"x", value{"kept"}}});
    written = opened.registers;
    note = snapshot().at("commit");
    opened.write({{"x", value{"torn"}}, {"y", value{std::string(6000, 'y')}}});
  }
  auto torn = snapshot();
  torn["commit"] = note;
  torn.at("journal").at(2 * 4096 + 5) = 0;
  replace_with(torn);
  const auto arrived = open_store{folder}.state().received;
  BOOST_TEST(arrived.at(0).through == 30U);
  BOOST_TEST((open_store{folder}.registers == written));
  BOOST_TEST((open_store{folder}.state().received == arrived));
}

BOOST_FIXTURE_TEST_CASE(format_1_keeps_nothing_there, journal_fixture) {
  const auto written = fill_journal(1);
  fs::remove(folder / "journal");
  BOOST_TEST((open_store{folder}.registers == written));
}

BOOST_FIXTURE_TEST_CASE(a_tombstone_that_is_forgotten_there_uncovers_nothing, journal_fixture) {
  constexpr std::size_t names = 100;
  const value large{std::string(20'000, 'v')};
  {
    store opened{folder, owner};
    opened.load([](const record&) { return std::nullopt; });
    opened.reserve_log();
    commit values{.standing = opened.state().standing, .received = opened.state().received};
    values.standing->format = newest_format;
    commit deletions{.received = values.received};
    commit forgetting{.received = values.received, .forgotten_through = 2 * names};
    for (change_number change = 1; change <= names; ++change) {
      const auto name = std::to_string(change);
      values.records.push_back({change, name, {1}, large});
      deletions.records.push_back({names + change, name, {2}, {}});
      deletions.obsolete.push_back({change, name.size() + large.size()});
      forgetting.obsolete.push_back({names + change, name.size()});
    }
    for (const auto* next : {&values, &deletions, &forgetting})
      opened.save(*next);
    BOOST_REQUIRE(opened.has_forgotten_records());
  }
  const open_store reopened{folder};
  for (const auto& [name, held] : reopened.registers)
    BOOST_TEST(!held.second.bytes(), name);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::storage
