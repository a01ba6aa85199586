#pragma once

#include "actors/cluster/node_core.hpp"
#include "actors/supervisor/seeded_random.hpp"

namespace onetrip::sim {

/// How often the rare things happened, which shows that a run put them to the test.
struct link_counters {
  std::uint64_t links = 0;
  std::uint64_t lost_messages = 0;
  std::uint64_t caught_up_entries = 0;
  std::uint64_t refusals = 0;
};

/// Nodes and the links between them, moved one step at a time. As with TCP, a broken link loses
/// the end of what was sent, and each side learns of the break at a time of its own.
class cluster_network {
public:
  cluster_network(std::size_t nodes, link_counters& counters);

  std::size_t size() const { return cores_.size(); }

  node_core& operator[](std::size_t node) { return *cores_.at(node); }

  /// Each of these is false if it had nothing to do.
  bool dial(std::size_t from, std::size_t to);
  bool send(std::size_t from, std::size_t to, std::size_t batch_bytes);
  bool deliver(std::size_t from, std::size_t to);
  bool notice_break(std::size_t at, std::size_t peer);

  /// Each direction still delivers a random beginning of what is in flight.
  void cut(std::size_t first, std::size_t second, seeded_random& random);

  /// The node comes back at once, empty.
  void restart(std::size_t node, seeded_random& random);

private:
  using link_number = std::uint64_t;

  struct packet {
    link_number link;
    /// An incarnation stands for a hello.
    std::variant<incarnation, node_message> content;
  };

  /// One node's end of its link to another, and what it has in flight to it.
  struct link_end {
    /// 0 for none.
    link_number link = 0;
    bool is_up = false;
    std::deque<packet> in_flight;
  };

  link_end& end_at(std::size_t node, std::size_t peer) { return ends_.at(node * size() + peer); }
  void push(std::size_t from, std::size_t to, std::variant<incarnation, node_message> content);
  void on_hello(std::size_t from, std::size_t to, link_number link, incarnation theirs);
  void on_message(std::size_t from, std::size_t to, node_message message);
  void start(std::size_t node);

  link_counters& counters_;
  std::vector<std::unique_ptr<node_core>> cores_;
  std::vector<incarnation> incarnations_;
  std::vector<link_end> ends_;
  std::set<link_number> broken_;
  std::uint64_t last_number_ = 0;
};

} // namespace onetrip::sim
