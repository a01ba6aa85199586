#include "app/lab/paper_sim/claims.hpp"
#include "tests/support/faults.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_lab_paper_sim_teeth)

constexpr std::uint64_t seed_budget = 1000;
constexpr register_options five{5, 1, algorithm::figure2};
constexpr register_options two_writers{5, 2, algorithm::cumulative};

summary run_seeds(const register_options& options, protocol_factory make) {
  return sim::simulate_seeds(
    {{options, 6, 30, sim::default_delay, {}}, sim::timing_model::async, false, std::move(make)},
    seed_budget);
}

template <class Faulty>
void expect_conflicts(const register_options& options) {
  const auto result = run_seeds(options, make_faulty<Faulty>);
  BOOST_TEST((result.atomic == false));
  // Several, so that catching the fault is no luck of one seed.
  BOOST_TEST(result.failed_runs >= 5U);
  BOOST_TEST_MESSAGE("caught in " << result.failed_runs << " of " << seed_budget << " runs");
}

BOOST_AUTO_TEST_CASE(without_a_fault_the_same_seeds_pass) {
  BOOST_TEST(run_seeds(five, make_protocol).failed_runs == 0U);
  BOOST_TEST(run_seeds(two_writers, make_protocol).failed_runs == 0U);
}

using faults_of_figure2 = std::tuple<quorum_one_too_small, write_returns_early, read_skips_its_wait,
                                     one_sender_counted_twice, old_state_taken_for_new>;

BOOST_AUTO_TEST_CASE_TEMPLATE(a_fault_in_figure2_is_caught, faulty, faults_of_figure2) {
  expect_conflicts<faulty>(five);
}

BOOST_AUTO_TEST_CASE(a_shared_write_without_its_query_is_caught) {
  expect_conflicts<shared_write_without_query>(two_writers);
}

BOOST_AUTO_TEST_CASE(a_writer_that_hides_an_unfinished_write_is_caught) {
  expect_conflicts<writer_hides_an_unfinished_write>({5, 1, algorithm::cumulative});
}

BOOST_AUTO_TEST_CASE(without_echoes_operations_are_stuck) {
  BOOST_TEST(run_seeds(five, make_faulty<no_echo>).stuck >= seed_budget);
}

BOOST_AUTO_TEST_CASE(a_faulty_protocol_fails_the_claim_of_atomicity) {
  const auto findings = sim::test_claims({1, 5, make_faulty<write_returns_early>});
  const auto atomicity = std::ranges::find(findings, "Lemma 2, Theorem 1",
                                           [](const auto& each) { return each.claim.source; });
  BOOST_REQUIRE(atomicity != findings.end());
  BOOST_TEST(!atomicity->holds());
  BOOST_TEST((sim::simulate_seeds(atomicity->witness, 1).atomic == false));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
