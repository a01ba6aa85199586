// The commands sim, claims, explore and sim-cluster.

#include "tests/support/contains.hpp"
#include "tests/support/program.hpp"

#include <boost/crc.hpp>
#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_cli_laboratory)

using nlohmann::json;

BOOST_AUTO_TEST_CASE(one_seed_gives_one_run_on_any_machine) {
  const scratch_folder folder;
  boost::crc_32_type checksum;
  for (const std::string seed : {"1", "2", "3", "4", "5", "6", "7", "8"}) {
    run("onetrip sim --algorithm all --timing async --crashes 2 --lossy --reads 30 --seed " + seed
        + " --history " + folder.path_of("run"));
    const auto history = folder.read("run");
    checksum.process_bytes(history.data(), history.size());
  }
  // Seeds that people have noted down replay only as long as this stays the same.
  BOOST_TEST(checksum.checksum() == 3470053455U);
}

BOOST_AUTO_TEST_CASE(a_failure_prints_the_command_that_replays_it) {
  const std::string command =
    "onetrip sim --algorithm figure1 --crashes 1 --lossy --reads 30 --runs 300";
  const auto many = run(command + " --json");
  BOOST_TEST(many.status == 3);
  const auto summed = json::parse(many.out);
  const auto replay = summed["replay"].get<std::string>();
  BOOST_TEST(contains(run(command).out, "Replay the failure: " + replay + '\n'));
  const auto single = run(replay + " --json");
  BOOST_TEST(single.status == 3);
  BOOST_TEST(json::parse(single.out)["crashes"].dump() == summed["crashes"].dump());
}

BOOST_AUTO_TEST_CASE(runs_are_summed_up) {
  const auto result = json::parse(run("onetrip sim --timing rounds --runs 10 --json").out);
  BOOST_TEST(result["messages"].get<int>() == 10 * (12 * 20 + 200 * 8));
  BOOST_TEST(result["reads"]["completed"].get<int>() == 2000);
  BOOST_TEST(result["reads"]["max_delays"].get<double>() == 2.0);
  BOOST_TEST(result["writes"]["p50_delays"].get<double>() == 2.0);
}

BOOST_AUTO_TEST_CASE(the_claims_hold_and_their_seeds_replay) {
  const auto result = run("onetrip claims --runs 30 --json");
  BOOST_TEST(result.status == 0);
  const auto claims = json::parse(result.out)["claims"];
  for (const auto& claim : claims) {
    BOOST_TEST(claim["runs"].get<int>() > 0, claim.dump());
    if (claim["source"] == "Lemma 5")
      BOOST_TEST(
        json::parse(run(claim["replay"].get<std::string>() + " --json").out)["reads"]["max_delays"]
          .dump()
        == "3.0");
    if (claim["source"] == "Lemma 6, Theorem 2")
      BOOST_TEST(!claim["reached"].get<bool>());
  }
  BOOST_TEST(contains(run("onetrip claims --runs 1").out, "holds, not reached"));
}

BOOST_AUTO_TEST_CASE(explore_exits_0_only_when_it_has_seen_everything) {
  const auto whole = run("onetrip explore --json");
  BOOST_TEST(whole.status == 0);
  BOOST_TEST(contains(whole.out, R"("atomic":true,"states":)"));
  BOOST_TEST(json::parse(whole.out)["complete"].get<bool>());
  const auto cut = run("onetrip explore --algorithm all --max-states 100 --json");
  BOOST_TEST(cut.status == 3);
  BOOST_TEST(json::parse(cut.out).at(4)["atomic"].is_null());
  BOOST_TEST(contains(run("onetrip explore --max-states 100").out, "complete: false"));
}

BOOST_AUTO_TEST_CASE(bad_usage_exits_2_and_names_the_flag) {
  for (const std::string arguments :
       {"sim --timing eventually", "sim --delay 0ms", "sim --delay 1500ns", "sim --delay 24h",
        "sim --runs 0", "sim --html /no/such/folder/file", "run --lossy", "claims --runs x",
        "explore --nodes 17", "explore --crashes 4", "explore --writers 2 --algorithm abd",
        "explore --timeout 5"}) {
    const auto result = run("onetrip " + arguments);
    BOOST_TEST(result.status == 2, arguments);
    const auto flag = arguments.substr(arguments.find("--"));
    BOOST_TEST(contains(result.err, flag.substr(0, flag.find(' '))));
  }
}

BOOST_AUTO_TEST_CASE(a_simulated_cluster_counts_its_faults) {
  const auto result = json::parse(run("onetrip sim-cluster --nodes 3 --runs 5 --json").out);
  BOOST_TEST(result.at("ok") == true);
  BOOST_TEST(result.at("runs") == 5);
  BOOST_TEST(result.at("counts").at("restarts") > 0);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
