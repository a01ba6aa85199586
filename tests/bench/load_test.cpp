#include "tests/support/background.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/loopback.hpp"

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

#include <map>
#include <sstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(bench_load)

struct one_node {
  scratch_folder folder;
  reserved_port port;
  std::string flag =
    " --cluster "
    + folder.write("onetrip.toml",
                   "name = 'one'\n[[node]]\nname = 'a'\naddress = '" + port.address() + "'\n");
  background node{"onetrip node a --memory" + flag};

  nlohmann::json load(const std::string& flags) const {
    const auto result = run("onetrip-bench load --json --timeout 2m " + flags + flag);
    BOOST_TEST_REQUIRE(result.status == 0, result.err);
    return nlohmann::json::parse(result.out);
  }
};

BOOST_FIXTURE_TEST_CASE(each_operation_that_is_due_is_done_or_missed, one_node) {
  const auto figures = load("--rate 200 --duration 500ms --reads 1");
  BOOST_TEST(figures["reads"].get<int>() + figures["missed"].get<int>() == 100);
}

BOOST_FIXTURE_TEST_CASE(a_fixed_rate_counts_the_wait_for_a_free_client, one_node) {
  // All that one client can do is due in the first moments, so the last waits nearly throughout.
  const auto figures = load("--rate 100000000 --clients 1 --duration 1s --reads 1");
  BOOST_TEST(figures["missed"].get<int>() == 100'000'000 - figures["reads"].get<int>());
  BOOST_TEST(figures["p99_us"].get<int>() > 500'000);
}

BOOST_FIXTURE_TEST_CASE(filling_and_warming_up_are_recorded_and_not_counted, one_node) {
  const auto figures =
    load("--fill --keys 100 --reads 1 --warm-up 100ms --duration 200ms --history "
         + folder.path_of("history"));
  std::map<std::string, int> ended;
  std::istringstream lines{folder.read("history")};
  for (std::string line; std::getline(lines, line);)
    if (const auto event = nlohmann::json::parse(line); event["type"] == "ok")
      ++ended[event["value"].is_null() ? "absent" : event["f"].get<std::string>()];
  BOOST_TEST(ended["write"] == 100);
  BOOST_TEST(ended["absent"] == 0);
  BOOST_TEST(figures["writes"] == 0);
  BOOST_TEST(figures["reads"].get<int>() <= ended["read"]);
  BOOST_TEST(run("onetrip check " + folder.path_of("history")).status == 0);
}

BOOST_AUTO_TEST_CASE(spread_does_not_go_with_via) {
  const auto result = run("onetrip-bench load --spread --via a");
  BOOST_TEST(result.status == 2);
  BOOST_TEST(contains(result.err, "--spread"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
