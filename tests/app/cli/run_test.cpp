#include "tests/support/contains.hpp"
#include "tests/support/program.hpp"

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

#include <csignal>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_cli_run)

using nlohmann::json;

json run_json(const std::string& flags, int expected_status = 0) {
  const auto result = run("onetrip run --json " + flags);
  BOOST_TEST(result.status == expected_status, result.err);
  return json::parse(result.out);
}

BOOST_AUTO_TEST_CASE(the_default_run_has_the_documented_fields) {
  const auto result = run_json("");
  const auto expected = json::parse(R"({"algorithm": "figure2", "nodes": 5, "seed": 1,
    "atomic": true, "crashed": [], "stuck": 0, "messages": 1840})");
  for (const auto& [name, value] : expected.items())
    BOOST_TEST(result.at(name).dump() == value.dump());
  BOOST_TEST(result["writes"]["completed"].get<int>() == 12);
  BOOST_TEST(result["reads"]["completed"].get<int>() == 200);
  BOOST_TEST(result["reads"].at("p50_delays").is_null());
}

BOOST_AUTO_TEST_CASE(times_are_in_units_of_the_delay) {
  const auto reads = run_json("--delay 2ms --reads 8 --writes 0")["reads"];
  BOOST_TEST(reads["p50_delays"].get<double>() >= 2.0);
  BOOST_TEST(reads["p50_delays"].get<double>() * 2000 == reads["p50_us"].get<double>(),
             boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(several_writers_choose_cumulative) {
  BOOST_TEST(run_json("--writers 3")["algorithm"].get<std::string>() == "cumulative");
}

BOOST_AUTO_TEST_CASE(all_five_share_one_history_file_that_check_accepts) {
  const scratch_folder folder;
  const auto file = folder.path_of("all.jsonl");
  const auto result = run_json("--algorithm all --crash 0@write-sends=6 --history " + file);
  BOOST_TEST(result.size() == 5U);
  for (const auto& each : result)
    BOOST_TEST(each["crashed"].dump() == "[0]");
  BOOST_TEST(run("onetrip check " + file).out == "atomic: 1010 operations on 5 keys\n");
}

BOOST_AUTO_TEST_CASE(the_table_says_where_a_broadcast_was_cut) {
  const auto result = run("onetrip run --algorithm all --crash 0@write-sends=6");
  BOOST_TEST(contains(result.out, "\nabd-fast "));
  BOOST_TEST(
    contains(result.out, "Process 0 crashed in mid-broadcast, with 2 of 4 copies sent.\n"));
}

BOOST_AUTO_TEST_CASE(more_than_t_crashes_exit_3_with_a_checked_history) {
  const auto result = run_json("--crash 2@0ms --crash 3@0ms --crash 4@sends=5", 3);
  BOOST_TEST(result["stuck"].get<int>() == 2);
  BOOST_TEST(result["atomic"].get<bool>());
}

BOOST_AUTO_TEST_CASE(a_read_cut_off_by_a_crash_counts_among_those_begun) {
  const auto reads = run_json("--writes 0 --reads 4 --crash 1@sends=4 --crash 2@sends=4")["reads"];
  BOOST_TEST(reads["begun"].get<int>() == 4);
  BOOST_TEST(reads["messages_each"].get<double>() <= 8.0);
}

BOOST_AUTO_TEST_CASE(operations_that_nobody_began_are_mentioned) {
  BOOST_TEST(contains(run("onetrip run --nodes 3 --writers 2 --crash 2@0ms").out,
                      "Nobody was left to begin the last 200 reads."));
}

BOOST_AUTO_TEST_CASE(a_long_run_shows_progress_on_a_terminal) {
  for (const std::string command : {"run --delay 1s", "sim --runs 1000000000"})
    BOOST_TEST(contains(run_until_terminal_shows("onetrip " + command, "%"), "%"));
  BOOST_TEST(
    contains(run_until_terminal_shows("onetrip explore --nodes 7", " states"), "figure2: "));
}

BOOST_AUTO_TEST_CASE(a_crash_that_never_came_is_not_waited_for_but_mentioned) {
  const auto result = run("onetrip run --crash 1@10h");
  BOOST_TEST(result.status == 0);
  BOOST_TEST(contains(result.err, "over before --crash 1@10h"));
}

BOOST_AUTO_TEST_CASE(bad_usage_exits_2_and_names_the_flag) {
  for (const std::string flags : {"--algorithm raft",
                                  "--crash 5@1ms",
                                  "--crash 1@20",
                                  "--crash 1",
                                  "--crash 1@sends=x",
                                  "--crash 1@1ms --crash 1@2ms",
                                  "--crashes 6",
                                  "--delay 5",
                                  "--delay 0",
                                  "--html same --history ./same",
                                  "--nodes 0",
                                  "--nodes 1026",
                                  "--reads -1",
                                  "--reads 99999999999999999999",
                                  "--writers 6",
                                  "--seed 1.5",
                                  "--writers 2 --algorithm figure2",
                                  "--writers 2 --algorithm all",
                                  "--writers 100 --writes 100 --nodes 1000",
                                  "--history /no/such/folder/file",
                                  "--history /",
                                  "--nodes 3 --nodes 4",
                                  "--frobnicate"}) {
    const auto result = run("onetrip run " + flags);
    BOOST_TEST(result.status == 2, flags);
    BOOST_TEST(contains(result.err, flags.substr(0, flags.find(' '))));
    BOOST_TEST(result.out.empty());
  }
}

BOOST_AUTO_TEST_CASE(ctrl_c_ends_a_run_and_spares_the_old_history) {
  const scratch_folder folder;
  const auto file = folder.write("old.jsonl", "precious");
  BOOST_TEST(run_and_interrupt("onetrip run --delay 1h --history " + file).status == 128 + SIGINT);
  BOOST_TEST(folder.read("old.jsonl") == "precious");
}

BOOST_AUTO_TEST_CASE(help_has_an_example_and_no_command_is_an_error) {
  for (const std::string command :
       {"", "run", "sim", "claims", "explore", "check", "sim-cluster", "worker", "init", "up",
        "node", "write", "read", "delete", "watch", "status"}) {
    const auto result = run("onetrip " + command + " --help");
    BOOST_TEST(result.status == 0);
    BOOST_TEST(contains(result.out, "Example:\n  onetrip "));
  }
  BOOST_TEST(!contains(run("onetrip worker --help").out, "--once"));
  BOOST_TEST(run("onetrip").status == 2);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
