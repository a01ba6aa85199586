#pragma once

#include "app/lab/cluster_sim/cluster_network.hpp"

namespace onetrip::sim {

/// Batches have one entry, so that a test can count how far a catch-up has got.
struct scripted_cluster {
  explicit scripted_cluster(cluster_fault fault = cluster_fault::none, std::size_t spare = 0,
                            std::size_t nodes = 3)
    : net(nodes, random, counters, fault, {}, spare) {}

  link_counters counters;
  seeded_random random{1};
  cluster_network net;
  std::uint64_t last_id = 0;
  std::map<std::uint64_t, reply_body> replies;

  std::uint64_t submit(std::size_t node, request_body request) {
    net[node].submit(operation_id{++last_id}, std::move(request));
    return last_id;
  }

  /// One message along each link between these nodes. False if there was nothing to do.
  bool step(const std::vector<std::size_t>& nodes) {
    bool has_moved = false;
    for (const auto node : nodes) {
      for (auto& [id, reply] : net[node].advance())
        replies[static_cast<std::uint64_t>(id)] = std::move(reply);
      has_moved |= net.host(node).begin_commit() || net.host(node).sync();
      for (const auto peer : nodes) {
        const bool is_welcome = net.refusal_at(node, peer) == refusal::none
                                && net.refusal_at(peer, node) == refusal::none;
        has_moved |= net.deliver(node, peer) || net.notice_break(node, peer)
                     || (is_welcome && net.dial(node, peer)) || net.send(node, peer, 1);
      }
    }
    return has_moved;
  }

  void settle(const std::vector<std::size_t>& nodes) {
    while (step(nodes)) {
    }
  }

  void disconnect(std::size_t first, std::size_t second) {
    net.cut(first, second);
    net.notice_break(first, second);
    net.notice_break(second, first);
  }

  void restart(std::size_t node) { net.restart(node, net.host(node).stored()); }

  void lose_disk(std::size_t node) { net.restart(node, net.new_disk(node)); }

  /// The result of an operation in which only these nodes take part, at the first of them.
  std::string among(const std::vector<std::size_t>& nodes, request_body request) {
    const auto id = submit(nodes.front(), std::move(request));
    settle(nodes);
    return result_of(id);
  }

  std::string result_of(std::uint64_t id) const {
    if (!replies.contains(id))
      return "waiting";
    const auto* found = std::get_if<value_found>(&replies.at(id));
    return found != nullptr ? std::string{found->value.bytes().value_or("absent")} : "done";
  }
};

struct formed_cluster : scripted_cluster {
  explicit formed_cluster(cluster_fault fault = cluster_fault::none) : scripted_cluster(fault) {
    settle({0, 1, 2});
  }
};

} // namespace onetrip::sim
