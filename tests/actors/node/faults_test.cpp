// Real processes under load, through pauses, broken links and kills.

#include "tests/support/background.hpp"
#include "tests/support/loopback.hpp"
#include "tests/support/recorded_load.hpp"

#include <boost/test/unit_test.hpp>

#include <csignal>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_node_faults)

std::string name_of(std::size_t node) {
  return {static_cast<char>('a' + node)};
}

/// Each link between two nodes goes through a proxy of its own. Clients connect directly.
class faulty_cluster {
public:
  explicit faulty_cluster(std::size_t size) : ports_(size) {
    for (std::size_t node = 0; node < size; ++node) {
      config.nodes.push_back({name_of(node), ports_[node].address()});
      std::string file = "name = 'faults'\n";
      for (std::size_t peer = 0; peer < size; ++peer) {
        if (peer > node)
          proxies_.try_emplace({node, peer}, ports_[peer].number());
        file += "[[node]]\nname = '" + name_of(peer) + "'\naddress = '"
                + (peer > node ? proxies_.at({node, peer}).address() : ports_[peer].address())
                + "'\n";
      }
      processes.emplace_back("onetrip node " + name_of(node) + " --cluster "
                             + folder_.write(name_of(node), file));
    }
  }

  /// `outward` applies to the links that `node` dials, and `inward` to those that others dial.
  void set_links_of(std::size_t node, proxy::mode outward, proxy::mode inward) {
    for (auto& [ends, each] : proxies_)
      if (ends.first == node || ends.second == node)
        each.set(ends.first == node ? outward : inward);
  }

  cluster_config config{"faults", {}};

private:
  scratch_folder folder_;
  std::vector<reserved_port> ports_;
  std::map<std::pair<std::size_t, std::size_t>, proxy> proxies_;

public:
  std::deque<background> processes;
};

void run_through_faults(std::size_t size) {
  using mode = proxy::mode;
  caf::actor_system_config settings;
  caf::actor_system system{settings};
  faulty_cluster nodes{size};
  const auto observer = cluster::connect(system, nodes.config);
  const auto wait_until_lost = [&](std::size_t node) {
    wait_until(
      [&] { return observer->status().at(node).state != node_status::condition::serving; });
  };
  recorded_load clients{system, nodes.config};
  clients.wait_for_progress();

  nodes.processes[0].signal(SIGSTOP);
  wait_until_lost(0);
  clients.wait_for_progress({0});
  nodes.processes[0].signal(SIGCONT);
  clients.wait_for_progress();

  // Node 1 is cut off; then nobody hears it; then it hears nobody.
  for (const auto& [outward, inward] : {std::pair{mode::cut, mode::cut},
                                        {mode::forward_stalled, mode::backward_stalled},
                                        {mode::backward_stalled, mode::forward_stalled}}) {
    nodes.set_links_of(1, outward, inward);
    wait_until_lost(1);
    clients.wait_for_progress({1});
    nodes.set_links_of(1, mode::open, mode::open);
    clients.wait_for_progress();
  }

  std::set<std::size_t> dead;
  for (std::size_t victim = 0; victim < (size - 1) / 2; ++victim) {
    nodes.processes[victim].signal(SIGKILL);
    dead.insert(victim);
    clients.wait_for_progress(dead);
  }
  const auto verdict = clients.finish();
  BOOST_TEST((verdict.atomic == true),
             (verdict.conflicts.empty() ? "" : verdict.conflicts[0].explanation));
}

BOOST_AUTO_TEST_CASE(three_nodes_stay_atomic_and_heal) {
  run_through_faults(3);
}

BOOST_AUTO_TEST_CASE(five_nodes_stay_atomic_and_heal) {
  run_through_faults(5);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
