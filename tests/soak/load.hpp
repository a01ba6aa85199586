#pragma once

#include "tests/soak/client.hpp"
#include "tests/soak/faulty_nodes.hpp"

#include <deque>
#include <future>

namespace onetrip::soak {

/// A C++ and a Redis client for each node, which would notice if it served stale values, and two
/// C++ clients that fail over. Each has a thread.
class load {
public:
  load(faulty_nodes& nodes, history_file& events, seeded_random& random);
  load(const load&) = delete;
  load& operator=(const load&) = delete;
  ~load();

  /// Returns once the ledgers are full.
  void start();

  /// Until each client but those bound to `excused` nodes has read and written again.
  void await_progress(const node_set& excused = {});

  /// Closes all connections.
  void stop();

  /// After `stop`, over new connections.
  void read_back();

  /// While no client runs.
  tally counts(bool of_redis) const;

private:
  struct seat {
    seat(std::size_t id, const std::vector<std::string>& owners, std::uint64_t seed,
         history_file& events);

    client worker;
    bool is_redis;
    /// Empty if it fails over.
    std::optional<std::size_t> node;
    std::future<void> task;
  };

  void launch(void (client::*job)(connection&, const std::stop_token&));
  std::unique_ptr<connection> connect(const seat& place) const;
  /// Throws what a client threw.
  bool have_all_ended();

  faulty_nodes& nodes_;
  std::stop_source stop_;
  std::deque<seat> seats_;
};

} // namespace onetrip::soak
