#include "app/text/words.hpp"
#include "bench/etcd/rivals.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace onetrip::bench {
namespace {

class zookeeper_cluster : public contender {
public:
  zookeeper_cluster(const comparison_setup& common, const scenario& load,
                    const std::filesystem::path& place)
    : contender(common, load, place, load.nodes) {
    // The timing of the configuration that it ships with.
    std::string shared = "tickTime=2000\ninitLimit=10\nsyncLimit=5\n"
                         "admin.enableServer=false\ndataDir=./data\nclientPortAddress=127.0.0.1\n";
    // It has no page of metrics, so that port serves its elections.
    for (const auto& each : nodes())
      shared += fmt::format("server.{}={}:{}\n", id_of(each), each.peer_address,
                            each.metrics_port.number());
    for (const auto& each : nodes()) {
      std::filesystem::create_directories(folder() / each.name / "data");
      write_file(folder() / each.name / "data/myid", std::to_string(id_of(each)));
      write_file(folder() / each.name / "zoo.cfg",
                 fmt::format("{}clientPort={}\n", shared, each.client_port.number()));
    }
  }

  std::string name() const override { return "ZooKeeper"; }

  command_line client_command() const override {
    std::vector<std::string> endpoints;
    endpoints.reserve(nodes().size());
    for (const auto& each : nodes())
      endpoints.push_back(each.client_port.address());
    return {setup().programs.zookeeper_client,
            fmt::format("--endpoints={}", fmt::join(endpoints, ","))};
  }

private:
  static int id_of(const node& which) { return which.name.front() - 'a' + 1; }

  /// It runs in its folder, since its configuration would misread a path that is not plain ASCII.
  command_line node_command(const node& which) const override {
    auto command = zookeeper_command(setup(), "server.quorum.QuorumPeerMain");
    command.insert(command.begin(), {setup().programs.env, "--chdir", folder() / which.name});
    command.emplace_back("./zoo.cfg");
    return command;
  }

  node_state state_of(const node& which) const override {
    const auto report = ask_port(which.client_port.number(), "srvr");
    return {text::mentions(report, "\nMode: "), text::mentions(report, "\nMode: leader"),
            sum_of(report, "Received: ")};
  }
};

} // namespace

command_line zookeeper_command(const comparison_setup& setup, const std::string& main_class) {
  // Without the first flag, a Java that is killed leaves a file in /tmp. Without a logger, a node
  // would not say why it ends.
  return {setup.programs.java,
          "-XX:-UsePerfData",
          "-Dorg.slf4j.simpleLogger.defaultLogLevel=error",
          "-cp",
          std::string{zookeeper_jar} + ":/usr/share/java/slf4j-simple.jar",
          "org.apache.zookeeper." + main_class};
}

std::unique_ptr<contender> make_zookeeper_cluster(const comparison_setup& setup,
                                                  const scenario& plan,
                                                  const std::filesystem::path& folder) {
  return std::make_unique<zookeeper_cluster>(setup, plan, folder);
}

} // namespace onetrip::bench
