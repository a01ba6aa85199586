#include "tests/app/cli/commanded_cluster.hpp"
#include "tests/support/contains.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(bench_churn)

struct churned_node : commanded_cluster {
  churned_node() : commanded_cluster(1) {}

  std::string churn(const std::string& flags) const {
    return run("onetrip-bench churn --names 200 --alive 20 --clients 5 --timeout 5m --cluster "
               + folder.path_of("c.toml") + ' ' + flags)
      .out;
  }

  double metric(const std::string& series) { return metric_at((*this)[0].http.number(), series); }
};

BOOST_FIXTURE_TEST_CASE(each_name_is_deleted_or_expires, churned_node) {
  BOOST_TEST(contains(churn("--expire-every 10"), "200 names in "));
  wait_until([&] { return metric("expiries_total") == 20; });
  BOOST_TEST(client("list").out.empty());
}

BOOST_FIXTURE_TEST_CASE(to_overwrite_leaves_no_garbage, churned_node) {
  BOOST_TEST(contains(churn("--overwrite --rate 10000 --json"), "names_per_second"));
  BOOST_TEST(metric("registers") == 40);
  BOOST_TEST(metric("records_to_forget") == 0);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
