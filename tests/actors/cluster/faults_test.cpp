// Real processes under load, through pauses, broken links and kills.

#include "app/history/checker.hpp"
#include "app/history/event.hpp"
#include "onetrip/onetrip.hpp"
#include "tests/support/background.hpp"
#include "tests/support/loopback.hpp"
#include "tests/support/wait_until.hpp"

#include <boost/test/unit_test.hpp>

#include <csignal>
#include <list>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_cluster_faults)

using namespace std::chrono_literals;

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

/// One client for each node, which would notice if that node served stale values, and two that fail
/// over.
class load {
public:
  load(caf::actor_system& system, const cluster_config& config) {
    for (std::size_t client = 0; client < config.nodes.size() + 2; ++client) {
      const auto via = client < config.nodes.size() ? name_of(client) : "";
      const auto& connection =
        connections_.emplace_back(std::move(*cluster::connect(system, config, {via})));
      auto& count = successes_.emplace_back();
      threads_.emplace_back([=, this, &connection, &count](const std::stop_token& stop) {
        for (std::size_t turn = client; !stop.stop_requested(); ++turn)
          count += operate(connection, client, turn) ? 1 : 0;
      });
    }
  }

  /// Until each client but those bound to `excused` nodes has had more successes.
  void wait_for_progress(const std::set<std::size_t>& excused = {}) const {
    for (std::size_t client = 0; client < successes_.size(); ++client)
      if (const auto goal = successes_[client] + 30; !excused.contains(client))
        wait_until([&] { return successes_[client] >= goal; });
  }

  history::verdict finish() {
    for (auto& thread : threads_)
      thread.request_stop();
    threads_.clear();
    return history::check(std::move(history_).finish());
  }

private:
  bool operate(const cluster& connection, std::size_t client, std::size_t turn) {
    const auto name = std::array<std::string, 5>{"x", "x", "y", "x", "@a/z"}.at(turn % 5);
    const auto target = connection.at(name);
    history::event event{0, std::to_string(client), "", R"("read")", '"' + name + '"', "null"};
    if (turn % 3 != 0) {
      record(event, "invoke");
      const auto result = target.read(300ms);
      event.value = result ? result->value_or("null") : "null";
      record(event, result ? "ok" : "fail");
      return result.engaged();
    }
    event.f = R"("write")";
    event.value = std::to_string(turn * 100 + client);
    record(event, "invoke");
    const auto error = target.write(event.value, 300ms).error();
    const auto* failure = error == errc::outcome_unknown ? "info" : "fail";
    record(event, error ? failure : "ok");
    return !error;
  }

  void record(history::event event, const std::string& type) {
    const std::lock_guard lock{mutex_};
    event.line = ++lines_;
    event.type = '"' + type + '"';
    history_.add(event);
  }

  std::mutex mutex_;
  history::history_builder history_;
  history::line_number lines_ = 0;
  std::list<cluster> connections_;
  std::deque<std::atomic<std::uint64_t>> successes_;
  std::vector<std::jthread> threads_;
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
  load clients{system, nodes.config};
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
