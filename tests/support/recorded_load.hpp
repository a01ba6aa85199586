#pragma once

#include "onetrip/onetrip.hpp"
#include "tests/support/recorder.hpp"
#include "tests/support/wait_until.hpp"

#include <deque>
#include <list>
#include <set>

namespace onetrip::test {

/// One client for each node, which would notice if that node served stale values, and two that fail
/// over.
class recorded_load {
public:
  recorded_load(caf::actor_system& system, const cluster_config& config) {
    for (std::size_t client = 0; client < config.nodes.size() + 2; ++client) {
      const auto via = client < config.nodes.size() ? config.nodes[client].name : "";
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
    return recorder_.finish();
  }

private:
  static constexpr std::chrono::milliseconds timeout{300};

  bool operate(const cluster& connection, std::size_t client, std::size_t turn) {
    const auto name = std::array<std::string, 5>{"x", "x", "y", "x", "@a/z"}.at(turn % 5);
    const auto target = connection.at(name);
    return turn % 3 != 0 ? recorder_.read(target, client, name, timeout)
                         : recorder_.write(target, client, name, turn * 100 + client, timeout);
  }

  recorder recorder_;
  std::list<cluster> connections_;
  std::deque<std::atomic<std::uint64_t>> successes_;
  std::vector<std::jthread> threads_;
};

} // namespace onetrip::test
