// The commands of a cluster, and experiments across processes.

#include "tests/support/background.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/loopback.hpp"
#include "tests/support/wait_until.hpp"

#include <boost/test/unit_test.hpp>
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_cli_cluster)

/// What `init --tls` makes, moved to ports that are free.
struct cluster_file {
  scratch_folder folder;
  /// The three nodes' own, then their redis ports, then their http ports.
  std::array<reserved_port, 9> ports;
  std::string flag = " --cluster " + folder.path_of("c.toml");

  cluster_file() {
    BOOST_REQUIRE(run("onetrip init --tls --port 1" + flag).status == 0);
    auto text = folder.read("c.toml");
    for (std::size_t each = 0; each < ports.size(); ++each) {
      const auto address = "127.0.0.1:" + std::to_string(each / 3 * 100 + each % 3 + 1) + '"';
      text.replace(text.find(address), address.size() - 1, ports.at(each).address());
    }
    folder.write("c.toml", text);
  }

  program_result client(const std::string& command, const std::string& input = "") const {
    return run("onetrip " + command + " --timeout 5m" + flag, input);
  }
};

void wait_for_the_end_of(const std::vector<int>& processes) {
  wait_until([&] { return std::ranges::all_of(processes, has_ended); });
}

BOOST_FIXTURE_TEST_CASE(a_cluster_comes_up_serves_and_goes_down, cluster_file) {
  background up{"onetrip up" + flag};
  wait_until([&] { return client("status").status == 0; });
  background watch{"onetrip watch x --timeout 5m" + flag};
  watch.wait_for_output("(absent)\n");
  BOOST_TEST(client("read x").status == 1);
  const std::string bytes{"two\nlines\0\xff", 11};
  BOOST_TEST(client("write x -", bytes).status == 0);
  BOOST_TEST(client("read x --raw --via b").out == bytes);
  BOOST_TEST(client("read x --json").out
             == "{\"name\":\"x\",\"value_base64\":\"dHdvCmxpbmVzAP8=\"}\n");
  watch.wait_for_output("(absent)\ntwo\\u000alines");
  BOOST_TEST(client("write x status").status == 0);
  BOOST_TEST(client("read x").out == "status\n");
  BOOST_TEST(client("delete x").status == 0);
  BOOST_TEST(client("read x").status == 1);
  BOOST_TEST(contains(client("write x -", std::string(5'000'000, 'v')).err, "4 MiB"));

  for (const std::string names : {"", " --owned"}) {
    const auto history = folder.path_of("history");
    const auto load =
      run("onetrip-bench load --duration 300ms --keys 3 --reads 0.5 --timeout 5m --json --history "
          + history + names + flag);
    BOOST_TEST(contains(load.out, R"("errors":0,)"));
    BOOST_TEST(run("onetrip check " + history).status == 0);
  }

  const auto nodes = up.children();
  BOOST_TEST(nodes.size() == 3U);
  BOOST_TEST(contains(run("onetrip up" + flag).err, "the port is busy"));
  up.signal(SIGINT);
  BOOST_TEST(up.wait() == 0);
  BOOST_TEST(std::ranges::all_of(nodes, has_ended));
  BOOST_TEST(client("status").status == 3);
  const auto alone = run("onetrip read x --timeout 100ms" + flag);
  BOOST_TEST(alone.status == 3);
  BOOST_TEST(contains(alone.err, "unreachable: a ("));
}

BOOST_FIXTURE_TEST_CASE(a_node_whose_log_nobody_reads_serves_and_stops, cluster_file) {
  std::array<int, 2> log{};
  BOOST_REQUIRE(::pipe2(log.data(), O_CLOEXEC) == 0);
  const std::string filling(static_cast<std::size_t>(::fcntl(log[1], F_GETPIPE_SZ)), 'x');
  BOOST_REQUIRE(::write(log[1], filling.data(), filling.size()) == std::ssize(filling));
  background muted{"onetrip node a" + flag, log[1]};
  const background second{"onetrip node b --data " + folder.path_of("b") + flag};
  const background third{"onetrip node c --memory" + flag};
  BOOST_TEST(client("write x v --via a").status == 0);
  muted.signal(SIGTERM);
  BOOST_TEST(muted.wait() == 0);
  for (const int end : log)
    ::close(end);
}

BOOST_FIXTURE_TEST_CASE(bad_usage_exits_2_and_names_the_cause, cluster_file) {
  const auto before = folder.read("c.toml");
  const std::vector<std::pair<std::string, std::string>> cases{
    {"init" + flag, "File exists"},
    {"init --nodes 64", "--nodes"},
    {"init --port 65535", "--port"},
    {"node d" + flag, "no node 'd'"},
    {"node a --memory --data x" + flag, "does not go with --memory"},
    {"read x --via d" + flag, "--via"},
    {"read x --timeout 0s" + flag, "--timeout"},
    {"read x --cluster " + folder.path_of("none"), "no cluster file"},
    {"status --cluster " + folder.write("bad", "name = 'x'\n=\n"), "bad, line 2"},
    {"worker --listen 0.0.0.0:1", "--insecure"},
    {"run --workers nowhere", "--workers"},
    {"run --processes --nodes 130", "--nodes"}};
  for (const auto& [arguments, cause] : cases) {
    const auto result = run("onetrip " + arguments);
    BOOST_TEST(result.status == 2, arguments);
    BOOST_TEST(contains(result.err, cause));
  }
  BOOST_TEST(folder.read("c.toml") == before);
}

BOOST_AUTO_TEST_CASE(across_processes_the_counts_are_the_same) {
  const auto result = run("onetrip run --processes --json");
  BOOST_TEST(contains(result.out, R"("atomic":true,"crashed":[],"stuck":0,"messages":1840,)"));
  BOOST_TEST(run("onetrip run --processes --crash 2@0ms --crash 3@0ms --crash 4@sends=3").status
             == 3);
}

BOOST_FIXTURE_TEST_CASE(workers_run_all_five_through_a_crash_in_mid_broadcast, cluster_file) {
  const auto tls = " --tls " + folder.path_of("c-tls");
  const background first{"onetrip worker --listen " + ports[0].address() + tls};
  const background second{"onetrip worker --listen " + ports[1].address() + tls};
  first.wait_for_output("listening");
  second.wait_for_output("listening");
  const auto command = "onetrip run --workers " + ports[0].address() + ',' + ports[1].address();
  const auto result =
    run(command + tls + " --algorithm all --delay 1ms --reads 40 --crash 0@write-sends=6 --html "
        + folder.path_of("page"));
  BOOST_TEST(result.status == 0, result.err);
  BOOST_TEST(
    contains(result.out, "Process 0 crashed in mid-broadcast, with 2 of 4 copies sent.\n"));
  BOOST_TEST(contains(folder.read("page"), "STATE(rsn 1"));
  wait_for_the_end_of(first.children());
  const auto plain = run(command);
  BOOST_TEST(plain.status == 3);
  BOOST_TEST(contains(plain.err, "cannot reach the worker at " + ports[0].address()));
}

BOOST_AUTO_TEST_CASE(a_crash_ends_its_process_and_no_child_outlives_a_killed_run) {
  background endless{"onetrip run --processes --delay 10ms --reads 20000000 --crash 4@2s"};
  wait_until([&] { return endless.children().size() == 5; });
  wait_until([&] { return endless.children().size() == 4; });
  const auto children = endless.children();
  endless.signal(SIGKILL);
  BOOST_TEST(endless.wait() == 128 + SIGKILL);
  wait_for_the_end_of(children);
}

BOOST_AUTO_TEST_CASE(a_process_that_dies_unplanned_ends_the_run_with_no_verdict) {
  background endless{"onetrip run --processes --delay 10ms --reads 20000000"};
  wait_until([&] { return endless.children().size() == 5; });
  ::kill(endless.children().front(), SIGKILL);
  BOOST_TEST(endless.wait() == 3);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
