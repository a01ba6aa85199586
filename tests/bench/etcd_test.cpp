#include "tests/support/background.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/wait_until.hpp"

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

#include <csignal>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(bench_etcd)

using nlohmann::json;

/// Stands in for etcd's client, which would need Go. It notes its arguments, waits for the kill if
/// there is one, and reports figures that grow with each of its runs.
constexpr auto client_script = R"sh(#!/bin/sh
echo "$*" >>"$0.calls"
run=$(wc -l <"$0.calls")
printf 'warming up\nmeasuring\n' >&2
case $* in *--timeout=500ms*)
  nodes=$(echo "$1" | cut -d = -f 2 | tr , ' ')
  while curl -s --noproxy '*' --fail-early $nodes >/dev/null; do sleep 0.05; done
esac
echo '{"ops_per_second":'$((run * 100))',"p50_us":'$((run * 1000))',"p99_us":9000,'
echo '"longest_gap_ms":1200.5,"errors":0,"missed":0,"node_gaps_ms":[10,30,20],'
echo '"reads":0,"writes":0,"updates":6400,"false_conditions":0,"fewest_of_client":25}'
)sh";

/// The nodes of both systems are real.
struct scripted_client {
  scratch_folder folder;
  scratch_folder disk;
  std::string script = folder.write("client", client_script);
  std::string command =
    "onetrip-bench etcd --folder " + disk.path_of("") + " --etcd-client " + script;

  scripted_client() { std::filesystem::permissions(script, std::filesystem::perms::owner_all); }

  /// From now on the PATH has only these programs, and each notes its arguments in NAME.calls.
  void offer_only(const std::vector<std::string>& programs) {
    for (const auto& name : programs) {
      const auto wrapper =
        folder.write(name, "#!/bin/sh\necho \"$*\" >>\"$0.calls\"\nPATH=$USUAL_PATH\nexec " + name
                             + " \"$@\"\n");
      std::filesystem::permissions(wrapper, std::filesystem::perms::owner_all);
    }
    const auto launcher = folder.write(
      "launch", "export USUAL_PATH=\"$PATH\" PATH=" + folder.path_of("") + "\nexec \"$@\"\n");
    command = "sh " + launcher + " " ONETRIP_PROGRAM_FOLDER "/" + command;
  }

  json compare(const std::string& flags) const {
    const auto result = run(command + " --json " + flags);
    BOOST_TEST_REQUIRE(result.status == 0, result.err);
    BOOST_TEST(is_disk_clean());
    return json::parse(result.out);
  }

  bool is_disk_clean() const { return std::filesystem::is_empty(disk.path_of("")); }
};

double number_at(const json& object, const std::string& pointer) {
  return object.at(json::json_pointer{pointer}).get<double>();
}

BOOST_FIXTURE_TEST_CASE(ratios_are_taken_within_each_repetition, scripted_client,
                        *boost::unit_test::tolerance(1e-9)) {
  const auto report = compare("--loads mixed-64 --repetitions 2 --duration 200ms --html "
                              + folder.path_of("page") + " --json-file " + folder.path_of("json"));
  BOOST_TEST(json::parse(folder.read("json")) == report);
  const auto& load = report.at("loads").at(0);
  BOOST_TEST(load["etcd"]["ops_per_second"] == json({{"median", 150}, {"min", 100}, {"max", 200}}));
  const auto expect = [&](const std::string& field, double first, double second) {
    BOOST_TEST(number_at(load, "/times_better/" + field + "/median") == (first + second) / 2);
    BOOST_TEST(number_at(load, "/times_better/" + field + "/min") == std::min(first, second));
    BOOST_TEST(number_at(load, "/times_better/" + field + "/max") == std::max(first, second));
  };
  expect("ops_per_second", number_at(load, "/onetrip/runs/0/ops_per_second") / 100,
         number_at(load, "/onetrip/runs/1/ops_per_second") / 200);
  expect("p50_us", 1000 / number_at(load, "/onetrip/runs/0/p50_us"),
         2000 / number_at(load, "/onetrip/runs/1/p50_us"));
  BOOST_TEST(number_at(report, "/floor/sync_us/min") > 0.0);
  BOOST_TEST(contains(folder.read("client.calls"),
                      "--clients=64 --reads=0.95 --keys=1000 --value-bytes=64 --rate=0 "
                      "--warm-up=50ms --duration=200ms --timeout=5s --fill\n"));

  const auto page = json::parse(probe_page(folder.read("page")));
  BOOST_TEST(page["errors"].dump() == "[]");
  BOOST_TEST(contains(page["text"].get<std::string>(), "150 (100 to 200)"));
  const auto version = report["etcd_version"].get<std::string>();
  BOOST_TEST(contains(run("etcd --version").out, "etcd Version: " + version + '\n'));
  for (const auto& said : {page["text"], report["notes"][0]})
    BOOST_TEST(contains(said.get<std::string>(),
                        version.starts_with("3.4.") ? "not etcd's newest" : "etcd's client"));
}

BOOST_FIXTURE_TEST_CASE(one_client_loads_the_redis_port_and_a_redis_that_syncs_each_write,
                        scripted_client, *boost::unit_test::tolerance(1e-9)) {
  offer_only({"curl", "redis-server", "redis-benchmark"});
  const auto report =
    compare("--loads redis-set,redis-get-8x64 --repetitions 1 --duration 100ms --html "
            + folder.path_of("page"));
  BOOST_TEST_REQUIRE(report["loads"].size() == 2U);
  for (const auto& load : report["loads"]) {
    BOOST_TEST(load["rival"] == "redis");
    BOOST_TEST(number_at(load, "/times_better/ops_per_second/median")
               == number_at(load, "/onetrip/ops_per_second/median")
                    / number_at(load, "/redis/ops_per_second/median"));
    BOOST_TEST(load["onetrip"]["runs"][0]["used"] == json::array({"a"}));
    BOOST_TEST(load["redis"]["runs"][0]["used"] == json::array({"a"}));
    BOOST_TEST(load["redis"]["longest_gap_ms"].is_null());
  }
  BOOST_TEST(contains(folder.read("redis-server.calls"), "--appendonly yes --appendfsync always"));
  for (const auto* flags : {"-t set -c 64 -P 1 -r 1000 -d 64", "-t get -c 8 -P 64 -r 1000 -d 64"})
    BOOST_TEST(contains(folder.read("redis-benchmark.calls"), flags));
  BOOST_TEST(
    contains(folder.read("page"), "beside Redis " + report["redis_version"].get<std::string>()));
}

BOOST_FIXTURE_TEST_CASE(without_zookeeper_its_row_says_so, scripted_client) {
  offer_only({"curl", "redis-server"});
  const auto result =
    run(command + " --loads kill-zookeeper --repetitions 1 --duration 200ms --json-file "
        + folder.path_of("json"));
  BOOST_TEST_REQUIRE(result.status == 0, result.err);
  BOOST_TEST(contains(result.out, "ZooKeeper  not installed"));
  BOOST_TEST(contains(result.out, "ZooKeeper did not run: there is no program java"));
  const auto load = json::parse(folder.read("json"))["loads"][0];
  BOOST_TEST(load["zookeeper"].is_null());
  BOOST_TEST(contains(load["rival_absent"].get<std::string>(), "java"));
  BOOST_TEST(load["onetrip"]["runs"][0]["killed"].is_string());
}

/// `./dev etcd` builds it.
bool has_zookeeper_client(boost::unit_test::test_unit_id /*test*/) {
  return std::filesystem::exists(ONETRIP_PROGRAM_FOLDER "/zookeeper-load");
}

BOOST_FIXTURE_TEST_CASE(zookeeper_has_clients_at_all_nodes_and_loses_its_leader, scripted_client,
                        *boost::unit_test::precondition(has_zookeeper_client)) {
  const auto load = compare("--loads kill-zookeeper --repetitions 1 --duration 5s")["loads"][0];
  const auto& theirs = load.at("zookeeper").at("runs").at(0);
  BOOST_TEST(theirs["used"] == json({"a", "b", "c"}));
  BOOST_TEST(theirs["killed"].is_string());
  BOOST_TEST(theirs["killed"] == theirs["leader"]);
  BOOST_TEST(!theirs["used_after_kill"].empty());
}

BOOST_FIXTURE_TEST_CASE(the_kill_takes_the_leader_and_the_node_that_our_client_uses,
                        scripted_client) {
  const auto load = compare("--loads kill --repetitions 1")["loads"][0];
  const auto& theirs = load["etcd"]["runs"][0];
  BOOST_TEST(theirs["killed"].is_string());
  BOOST_TEST(theirs["killed"] == theirs["leader"]);
  const auto& ours = load["onetrip"]["runs"][0];
  BOOST_TEST(std::ranges::count(ours["used"], ours["killed"]) == 1);
  BOOST_TEST(!ours["used_after_kill"].empty());
}

BOOST_FIXTURE_TEST_CASE(counting_uses_all_nodes_and_shows_the_least_served_client,
                        scripted_client) {
  const auto load = compare("--loads count-64 --repetitions 1 --duration 500ms")["loads"][0];
  BOOST_TEST(contains(folder.read("client.calls"), " --add --spread\n"));
  BOOST_TEST(std::ranges::count(folder.read("client.calls"), ',') == 2);
  BOOST_TEST(load["etcd"]["least_share"]["median"] == 0.25);
  BOOST_TEST(load["etcd"]["longest_gap_ms"]["median"] == 30);
  BOOST_TEST(load["onetrip"]["runs"][0]["used"] == json({"a", "b", "c"}));
}

BOOST_FIXTURE_TEST_CASE(updates_go_on_at_the_other_nodes_when_a_proposer_is_killed,
                        scripted_client) {
  const auto ours = compare(
    "--without-etcd --loads updates-kill --repetitions 1")["loads"][0]["onetrip"]["runs"][0];
  BOOST_TEST(std::ranges::count(ours["used"], ours["killed"]) == 1);
  BOOST_TEST(ours["used_after_kill"].size() == 2U);
}

BOOST_FIXTURE_TEST_CASE(slow_links_tls_and_the_history_are_real, scripted_client,
                        *boost::unit_test::tolerance(1e-9)) {
  const auto report = compare("--without-etcd --repetitions 1 --duration 200ms "
                              "--loads far-reads,mixed-64,tls,history --link-delay 5ms");
  const double round_trip = number_at(report, "/floor/link_round_trip_us/median");
  const double read = number_at(report, "/loads/0/onetrip/p50_us/median");
  BOOST_TEST(std::min(round_trip, read) >= 10'000.0);
  BOOST_TEST(number_at(report, "/loads/0/onetrip/round_trips/median") == read / round_trip);
  BOOST_TEST(report["loads"][0]["etcd"].is_null());
  BOOST_TEST(number_at(report, "/loads/2/onetrip/over_base/median")
             == number_at(report, "/loads/2/onetrip/ops_per_second/median")
                  / number_at(report, "/loads/1/onetrip/ops_per_second/median"));
  const auto& recorded = report["loads"][3]["onetrip"]["runs"][0];
  BOOST_TEST(recorded["history"]["atomic"] == true);
  BOOST_TEST(number_at(recorded, "/history/operations") > 1000.0);
  BOOST_TEST(recorded["used"] == json({"a", "b", "c"}));
}

BOOST_FIXTURE_TEST_CASE(nothing_outlives_a_comparison_that_is_killed, scripted_client) {
  background comparison{command + " --without-etcd --loads reads-1 --duration 8s"};
  std::vector<int> children;
  wait_until([&] { return (children = comparison.children()).size() > 3; });
  BOOST_TEST(!is_disk_clean());
  comparison.signal(SIGKILL);
  wait_until([&] { return std::ranges::all_of(children, has_ended); });
  BOOST_TEST(is_disk_clean());
}

BOOST_FIXTURE_TEST_CASE(bad_input_names_the_flag, scripted_client) {
  for (const std::string flags :
       {"--loads reads", "--loads tls,", "--duration 1ms", "--repetitions 0", "--link-delay 1s"}) {
    const auto result = run(command + ' ' + flags);
    BOOST_TEST(result.status == 2);
    BOOST_TEST(contains(result.err, flags.substr(0, flags.find(' '))));
  }
  const auto absent = folder.path_of("absent");
  BOOST_TEST(contains(run("onetrip-bench etcd --without-etcd --folder " + absent).err, "--folder"));
  BOOST_TEST(contains(run("onetrip-bench etcd --etcd-client " + absent).err, "--etcd-client"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
