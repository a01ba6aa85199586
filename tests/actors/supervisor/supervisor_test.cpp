#include "actors/supervisor/experiment.hpp"
#include "app/lab/experiment/summary.hpp"
#include "onetrip/supervisor.hpp"
#include "tests/support/background.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/loopback.hpp"
#include "tests/support/outcome.hpp"

#include <boost/test/unit_test.hpp>
#include <caf/actor_registry.hpp>
#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>

namespace onetrip {
BOOST_AUTO_TEST_SUITE(actors_supervisor_supervisor)

using namespace std::chrono_literals;

/// CAF's default scheduler has at least four threads, so the actors really race.
struct fixture {
  caf::actor_system_config config;
  caf::actor_system system{config};

  summary run(const register_options& options, std::uint64_t writes, std::uint64_t reads,
              std::vector<planned_crash> crashes = {}) {
    return run({options, writes, reads, 0ns, std::move(crashes)});
  }

  run_record record_of(const experiment& setup, const run_settings& settings = {}) {
    return test::required(run_experiment(system, setup, settings));
  }

  summary run(const experiment& setup) {
    auto result = summarise(setup, record_of(setup));
    BOOST_TEST((result.atomic == true));
    return result;
  }
};

std::vector<std::size_t> victims_of(const summary& run) {
  std::vector<std::size_t> victims;
  victims.reserve(run.notable.crashes.size());
  for (const auto& crash : run.notable.crashes)
    victims.push_back(index_of(crash.victim));
  return victims;
}

bool is_abd(algorithm which) {
  return which == algorithm::abd || which == algorithm::abd_fast;
}

BOOST_FIXTURE_TEST_SUITE(experiments, fixture)

BOOST_AUTO_TEST_CASE(message_counts_equal_the_formulas) {
  for (const auto which : all_algorithms) {
    for (const std::uint64_t n : {1U, 2U, 3U, 4U, 5U, 9U}) {
      BOOST_TEST_CONTEXT(name_of(which) << ", n = " << n) {
        const auto per_write = is_abd(which) ? 2 * (n - 1) : n * (n - 1);
        const auto per_read = (which == algorithm::abd ? 4 : 2) * (n - 1);
        BOOST_TEST(run({n, 1, which}, 0, 50).reads.messages == 50 * per_read);
        const auto mixed = run({n, 1, which}, 20, 50);
        BOOST_TEST(mixed.writes.messages == 20 * per_write);
        BOOST_TEST(mixed.reads.messages >= 50 * per_read);
        BOOST_TEST(mixed.reads.messages <= 50 * per_read * (which == algorithm::abd_fast ? 2 : 1));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_writer_may_crash_after_any_send_of_a_broadcast) {
  for (const auto which : all_algorithms) {
    for (std::uint64_t sends = 0; sends <= 12; ++sends) {
      BOOST_TEST_CONTEXT(name_of(which) << ", after " << sends << " sends") {
        const auto result = run({5, 1, which}, 5, 60, {{process_id{0}, send_limit{sends, true}}});
        BOOST_REQUIRE(victims_of(result) == std::vector<std::size_t>{0});
        BOOST_TEST(result.notable.crashes[0].unsent_copies
                   == (sends == 0 ? 4 : 3 - (sends - 1) % 4));
        BOOST_TEST(result.writes.completed == (sends == 0 ? 0 : (sends - 1) / 4));
        BOOST_TEST(result.reads.completed == 60U);
        BOOST_TEST(result.stuck == 0U);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_victim_sends_exactly_its_limit_and_no_more) {
  // Two copies of the WRITE leave; then each of the four others echoes to four.
  const auto result = run({5, 1, algorithm::figure2}, 3, 0, {{process_id{0}, send_limit{2}}});
  BOOST_TEST(result.notable.crashes.at(0).sends == 2U);
  BOOST_TEST(result.writes.messages == 2U + 4 * 4);
}

BOOST_AUTO_TEST_CASE(a_timed_crash_comes_no_earlier_than_its_time) {
  // The delays alone make the writes last 400ms.
  const auto result = run({{3, 1, algorithm::figure2}, 200, 0, 1ms, {{process_id{0}, 10ms}}});
  BOOST_TEST((result.notable.crashes.at(0).time >= 10ms));
  BOOST_TEST(result.writes.completed < 200U);
}

BOOST_AUTO_TEST_CASE(a_delay_is_added_to_each_message) {
  const auto result = run({{3, 1, algorithm::abd}, 3, 6, 2ms, {}});
  BOOST_TEST((result.writes.median >= 4ms && result.reads.median >= 8ms));
}

BOOST_AUTO_TEST_CASE(the_seed_picks_the_victims_and_live_processes_finish) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    for (const register_options options : {register_options{5, 1, algorithm::abd_fast},
                                           {5, 1, algorithm::figure1},
                                           {6, 1, algorithm::figure2},
                                           {5, 3, algorithm::cumulative}}) {
      const experiment setup{options, 10, 40, 0ns, {}, 2, seed};
      const auto result = run(setup);
      BOOST_TEST(result.notable.crashes.size() == 2U);
      BOOST_TEST(result.stuck == 0U);
      for (const auto victim : victims_of(result))
        BOOST_TEST(plan_crashes(setup).at(victim).has_value());
    }
  }
}

BOOST_AUTO_TEST_CASE(without_a_majority_the_run_ends_and_reports_who_is_stuck) {
  for (const auto which : all_algorithms) {
    const auto result =
      run({5, 1, which}, 5, 20, {{process_id{2}, 0ms}, {process_id{3}, 0ms}, {process_id{4}, 0ms}});
    BOOST_TEST(result.stuck == 2U);
    BOOST_TEST(result.writes.completed + result.reads.completed == 0U);
  }
}

BOOST_AUTO_TEST_CASE(a_run_in_which_all_crash_ends) {
  const auto result = run({{3, 1, algorithm::figure2}, 5, 20, 0ns, {}, 3});
  BOOST_TEST(result.notable.crashes.size() == 3U);
  BOOST_TEST(result.stuck == 0U);
}

BOOST_AUTO_TEST_CASE(if_all_write_then_all_read_too) {
  const auto result = run({4, 4, algorithm::cumulative}, 40, 80);
  BOOST_TEST(result.writes.completed == 40U);
  BOOST_TEST(result.reads.completed == 80U);
}

BOOST_AUTO_TEST_CASE(isolated_operations_never_overlap) {
  const auto record =
    record_of({{5, 1, algorithm::abd_fast}, 3, 6, 0ns, {}}, {.isolates_operations = true});
  BOOST_REQUIRE(record.operations.size() == 9U);
  for (const auto& operation : record.operations)
    BOOST_TEST(operation.ended.position == operation.invoked.position + 1);
  BOOST_TEST(record.messages_for_reads == 6U * 8);
}

BOOST_AUTO_TEST_CASE(the_trace_pairs_each_message_with_its_receipt_and_its_cause) {
  const auto record =
    record_of({{5, 1, algorithm::figure2}, 5, 20, 1ms, {}}, {.traces_messages = true});
  const auto& messages = record.trace.messages;
  BOOST_TEST(messages.size() == 5U * 20 + 20 * 8);
  BOOST_TEST(std::ranges::count(messages, true, &message_record::ends_operation) == 25);
  for (const auto& message : messages) {
    BOOST_TEST((message.received >= message.sent + 1ms));
    if (message.label.kind != message_kind::state)
      continue;
    const auto& cause = messages.at(message.cause);
    BOOST_TEST(
      (cause.label.kind == message_kind::read && cause.label.round == message.label.round));
    BOOST_TEST((cause.from == message.to && cause.received <= message.sent));
  }
}

BOOST_AUTO_TEST_CASE(no_process_outlives_its_run) {
  run({5, 1, algorithm::figure2}, 5, 20, {{process_id{1}, send_limit{3}}});
  // The supervisor itself may still be on its way out.
  BOOST_TEST(system.registry().running() <= 1U);
}

BOOST_AUTO_TEST_CASE(a_mistake_in_the_arguments_is_an_error_that_names_it) {
  const auto refusal = [&](const experiment& setup, const run_settings& settings = {}) {
    const auto result = run_experiment(system, setup, settings);
    BOOST_TEST(test::outcome(result) == "invalid argument");
    return test::complaint(result);
  };
  const experiment plain{{3, 1}, 1, 1, 0ns, {}};
  BOOST_TEST(test::contains(refusal({{0, 1}, 1, 1, 0ns, {}}), "processes must be"));
  BOOST_TEST(test::contains(refusal({{3, 1}, 1, 1, 0ns, {{process_id{3}, 0ms}}}), "process"));
  BOOST_TEST(test::contains(refusal({{3, 1}, 1, 1, 0ns, {}, 4}), "crash"));
  BOOST_TEST(test::contains(refusal({{3, 1}, 1, 1, -1ns, {}}), "delay"));
  auto placed = plain;
  placed.regions = {{"a", {0ms, 1ms, 1ms}}, {"b", {1ms, 0ms, 1ms}}};
  BOOST_TEST(test::contains(refusal(placed), "one for each process"));
  placed.regions.push_back({"c", {1ms, 1ms}});
  BOOST_TEST(test::contains(refusal(placed), "a round trip to each process"));
  placed.jitter = -1ns;
  BOOST_TEST(test::contains(refusal(placed), "jitter"));
  BOOST_TEST(test::contains(refusal({{3, 1}, 1, 1, 0ns, {}, 1}, {.isolates_operations = true}),
                            "do not go with crashes"));
  BOOST_TEST(test::contains(refusal(plain, {.workers = {"no port"}}), "a worker's address"));
  BOOST_TEST(test::contains(refusal(plain, {.tls = "certificates"}), "only for workers"));
  BOOST_TEST(test::contains(refusal(plain, {.processes = {process_actor{}}}), "is null"));
}

BOOST_AUTO_TEST_CASE(a_program_can_run_its_experiment_under_a_worker) {
  const test::reserved_port port;
  const test::background worker{"onetrip worker --listen " + port.address()};
  worker.wait_for_output(port.address());
  const experiment setup{{3, 1}, 5, 20, 0ns, {{process_id{0}, send_limit{3, true}}}};
  const auto result = summarise(setup, record_of(setup, {.workers = {port.address()}}));
  BOOST_TEST(victims_of(result) == std::vector<std::size_t>{0});
  BOOST_TEST((result.atomic == true && result.reads.completed == 20U));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip
