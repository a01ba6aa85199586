#pragma once

#include "onetrip/onetrip.hpp"
#include "tests/support/outcome.hpp"
#include "tests/support/served_cluster.hpp"

#include <algorithm>

namespace onetrip::test {

/// Nodes a, b and c as processes, with clients and an operator's hands.
struct operated_cluster : served_cluster {
  static constexpr std::size_t a = 0;
  static constexpr std::size_t b = 1;
  static constexpr std::size_t c = 2;

  operated_cluster() : served_cluster(3) {}

  /// With an empty `via`, it fails over.
  cluster connect(const std::string& via = "") {
    return required(cluster::connect(system, config, {via}));
  }

  std::string read(const std::string& via, const std::string& name) {
    return outcome(connect(via).at(name).read(patient));
  }

  void write(const std::string& via, const std::string& name, const std::string& bytes) {
    required(connect(via).at(name).write(bytes, patient));
  }

  std::string store(const std::string& name) const { return folder.path_of("c-data/" + name); }

  void start_on(std::size_t node, const std::string& name) { start(node, "--data " + store(name)); }

  void start_real(std::size_t node) { start_on(node, name_of(node)); }

  void stop(std::size_t node) { (*this)[node].process.reset(); }

  void wait_for_remark(std::size_t node, const std::string& part) {
    const auto asking = connect(name_of(node));
    wait_until([&] { return asking.status().at(0).remark.find(part) != std::string::npos; });
  }

  /// Each serves, and lacks nobody.
  void wait_until_healthy() {
    const auto asking = connect();
    wait_until([&] {
      return std::ranges::all_of(asking.status(), [](const node_status& each) {
        return each.state == node_status::condition::serving && each.remark.empty();
      });
    });
  }

  caf::actor_system_config settings;
  caf::actor_system system{settings};
  cluster_config config = required(cluster_config::load(folder.path_of("c.toml")));
};

} // namespace onetrip::test
