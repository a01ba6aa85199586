// The real programs of release 0.1.0 beside today's. `./dev upgrade` builds them, and runs this.

#include "tests/support/contains.hpp"
#include "tests/support/outcome.hpp"
#include "tests/support/recorded_load.hpp"
#include "tests/support/served_cluster.hpp"

#include <boost/test/unit_test.hpp>

#include <csignal>
#include <sstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(released_upgrade)

struct upgrading_cluster {
  explicit upgrading_cluster(bool has_tls) : nodes(3, has_tls) {}

  static std::string old(const std::string& command) {
    const auto* folder = std::getenv("ONETRIP_OLD_BUILD");
    BOOST_REQUIRE_MESSAGE(folder != nullptr, "run this with ./dev upgrade");
    return "env " + std::string{folder} + '/' + command;
  }

  std::string old_client(const std::string& command) const {
    return old(command + " --timeout 5m --cluster " + nodes.folder.path_of("c.toml"));
  }

  void install(std::size_t node, bool is_old) {
    const auto command = nodes.command_for(node);
    nodes[node].process.emplace(is_old ? old(command) : command);
  }

  /// Each node's release and format, once all serve.
  std::string releases() const {
    std::string found;
    wait_until([&] {
      found.clear();
      return std::ranges::all_of(client.status(patient), [&](const node_status& each) {
        found += each.release + '/' + std::to_string(each.format) + ' ';
        return each.state == node_status::condition::serving;
      });
    });
    return found;
  }

  caf::actor_system_config settings;
  caf::actor_system system{settings};
  served_cluster nodes;
  cluster_config config = required(cluster_config::load(nodes.folder.path_of("c.toml")));
  cluster client = required(cluster::connect(system, config));
};

void upgrade_go_back_and_upgrade(bool has_tls) {
  upgrading_cluster on{has_tls};
  for (const std::size_t node : {0U, 1U, 2U})
    on.install(node, true);
  BOOST_TEST(on.releases() == "0.1.0/1 0.1.0/1 0.1.0/1 ");
  recorded_load load{on.system, on.config};
  const background watch{on.old_client("onetrip watch step")};
  const auto history = on.nodes.folder.path_of("old.jsonl");
  std::optional<background> old_load;

  int steps = 0;
  std::string names;
  const auto step = [&](std::size_t node, bool is_old, const std::string& expected) {
    old_load.emplace(
      on.old_client("onetrip-bench load --duration 2s --keys 5 --reads 0.5 --history " + history));
    load.wait_for_progress();
    on.install(node, is_old);
    wait_until([&] { return on.releases() == expected; });
    load.wait_for_progress();
    old_load->wait();
    BOOST_TEST(run("onetrip check " + history).status == 0);

    const auto number = std::to_string(++steps);
    BOOST_TEST(run(on.old_client("onetrip write step " + number)).status == 0);
    watch.wait_for_output(number + '\n');
    names += "@c/kept-" + number + '\n';
    required(required(cluster::connect(on.system, on.config, {"a"}))
               .at("@c/kept-" + number)
               .write("v", patient));
    BOOST_TEST(run(on.old_client("onetrip list @c/kept")).out == names);
  };
  BOOST_TEST(contains(complaint(on.client.at("n").add(1, patient)), "runs release 0.1.0"));
  step(1, false, "0.1.0/1 0.2.0/1 0.1.0/1 ");
  step(0, false, "0.2.0/1 0.2.0/1 0.1.0/1 ");
  BOOST_TEST(contains(on.client.status(patient).at(0).remark, "waits for c to run release 0.2.0"));
  BOOST_TEST(contains(complaint(on.client.at("n").add(1, patient)), "waits for c to run release"));
  step(1, true, "0.2.0/1 0.1.0/1 0.1.0/1 ");
  step(0, true, "0.1.0/1 0.1.0/1 0.1.0/1 ");
  step(2, false, "0.1.0/1 0.1.0/1 0.2.0/1 ");
  step(0, false, "0.2.0/1 0.1.0/1 0.2.0/1 ");
  step(1, false, "0.2.0/2 0.2.0/2 0.2.0/2 ");
  step(1, false, "0.2.0/2 0.2.0/2 0.2.0/2 ");
  BOOST_TEST((load.finish().atomic == true));
  BOOST_TEST(watch.wait_for_output("8\n").ends_with("1\n2\n3\n4\n5\n6\n7\n8\n"));
  for (const std::string sum : {"9\n", "10\n"}) {
    required(on.client.at("step").add(1, patient));
    watch.wait_for_output(sum);
  }
  BOOST_TEST(run(on.old_client("onetrip status")).status == 0);

  on.install(2, true);
  on.nodes[2].process->wait_for_output("has format 2");
  BOOST_TEST(on.nodes[2].process->wait() == 2);
  on.nodes[2].process.emplace(upgrading_cluster::old(on.nodes.command_for(2) + "--memory"));
  on.nodes[2].process->wait_for_output("runs an earlier release");
  on.install(2, false);
  BOOST_TEST(on.releases() == "0.2.0/2 0.2.0/2 0.2.0/2 ");
}

BOOST_AUTO_TEST_CASE(nodes_are_upgraded_taken_back_and_upgraded_again_under_load) {
  upgrade_go_back_and_upgrade(false);
}

BOOST_AUTO_TEST_CASE(the_same_with_tls) {
  upgrade_go_back_and_upgrade(true);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
