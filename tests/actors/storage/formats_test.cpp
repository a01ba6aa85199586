// Every later release must pass these, with the stores in format_1/ and format_2/ as they are.

#include "tests/support/open_store.hpp"

#include <boost/test/unit_test.hpp>
#include <fmt/format.h>

#include <set>

namespace onetrip::storage {
BOOST_AUTO_TEST_SUITE(actors_storage_formats)

struct sample_fixture : store_fixture {
  static version by_c(std::uint64_t sequence, std::uint64_t step = 0) {
    return {sequence, process_id{2}, step};
  }

  content expected{{"greeting", {by_c(2), value{"hello"}}},
                   {"empty", {by_c(1), value{""}}},
                   {"deleted", {by_c(2), value{}}},
                   {{"\0\xff", 2}, {by_c(1), value{std::string(5000, '\xfe')}}}};
  std::pair<version, value> counter{by_c(4, 3), value{"7"}};

  void take_sample(const std::string& name) const {
    fs::remove_all(folder);
    fs::copy(ONETRIP_SOURCE_FOLDER "/tests/actors/storage/" + name, folder);
  }

  void check_whole(format_number format) {
    const auto starts =
      format > 1 ? std::vector<store_start>{{0, 41}, {6, 42}} : std::vector<store_start>{};
    {
      open_store opened{folder};
      BOOST_TEST((opened.registers == expected));
      auto [known, received, members] = opened.state();
      BOOST_TEST((std::exchange(known.starts, {}) == starts));
      const auto own = known.roster.at(1);
      BOOST_TEST((known
                  == standing{store_phase::whole,
                              {21, 20, 2, {11, own, 0}},
                              {11, own, 13},
                              {{process_id{2}, 12}},
                              format}));
      BOOST_TEST((received == std::vector<arrived_changes>{{3}, {0}, {7, format > 1 ? 31U : 0U}}));
      opened.write({{"new", value{"v"}}});
    }
    expected["new"] = {by_c(1), value{"v"}};
    BOOST_TEST((open_store{folder}.registers == expected));
  }

  /// The formats in which the store was found, after each call in turn had met this fault.
  std::set<int> formats_after_each(const std::string& fault) {
    std::set<int> formats;
    for (const auto* call : {"openat", "pwrite64", "ftruncate", "fsync", "fdatasync", "/^rename"}) {
      for (int turn = 1;; ++turn) {
        take_sample("format_1");
        test::run(fmt::format(
          "strace -o {} -E ASAN_OPTIONS=detect_leaks=0 -e trace={} -e inject={}:{}:when={}"
          " " ONETRIP_PROGRAM_FOLDER "/onetrip-migrate-store {}",
          scratch.path_of("trace"), call, call, fault, turn, folder.string()));
        const auto trace = scratch.read("trace");
        if (trace.find("INJECTED") == std::string::npos
            && trace.find("SIGKILL") == std::string::npos)
          break;
        BOOST_TEST_CONTEXT(call << " number " << turn) {
          formats.insert(check_old_or_new());
        }
      }
    }
    return formats;
  }

  int check_old_or_new() const {
    open_store opened{folder};
    auto known = opened.state().standing;
    if (const auto added = opened.registers.extract("counter"))
      BOOST_TEST((added.mapped() == counter && known.format == 2));
    BOOST_TEST((opened.registers == expected));
    const int found = std::exchange(known.format, 2);
    opened.write(known);
    opened.write({{"new", value{"v"}}});
    return found;
  }
};

BOOST_FIXTURE_TEST_CASE(a_store_of_format_1_opens_whole_and_stays_in_it, sample_fixture) {
  take_sample("format_1");
  const auto identity = snapshot().at("identity");
  check_whole(1);
  BOOST_TEST(snapshot().at("identity") == identity);
}

BOOST_FIXTURE_TEST_CASE(a_store_of_format_2_opens_whole, sample_fixture) {
  take_sample("format_2");
  BOOST_TEST((open_store{folder}.lifetimes.at("counter") == lifetime{5000, 2, 1'800'000'000'000}));
  expected["counter"] = counter;
  check_whole(2);
}

BOOST_FIXTURE_TEST_CASE(a_migration_keeps_all, sample_fixture) {
  take_sample("format_1");
  BOOST_TEST(test::run("onetrip-migrate-store " + folder.string()).err == "");
  expected["counter"] = counter;
  check_whole(2);
}

BOOST_FIXTURE_TEST_CASE(a_kill_at_any_moment_of_a_migration_leaves_a_whole_store, sample_fixture) {
  BOOST_TEST(formats_after_each("signal=KILL") == (std::set{1, 2}));
}

BOOST_FIXTURE_TEST_CASE(so_does_a_full_disk, sample_fixture) {
  BOOST_TEST(formats_after_each("error=ENOSPC") == (std::set{1, 2}));
}

BOOST_FIXTURE_TEST_CASE(format_1_takes_no_step, store_fixture) {
  store opened{folder, owner};
  opened.load([](const record&) { return std::nullopt; });
  BOOST_CHECK_THROW(
    opened.save({{{1, "x", {1, process_id{0}, 1}, {}}}, {}, std::nullopt, {{}, {}, {}}}),
    store_error);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::storage
