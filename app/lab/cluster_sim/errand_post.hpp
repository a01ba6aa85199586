#pragma once

#include "actors/supervisor/seeded_random.hpp"
#include "app/lab/cluster_sim/cluster_fault.hpp"
#include "app/lab/cluster_sim/simulated_node.hpp"

namespace onetrip::sim {

/// Carries the requests and replies of a handover between hosts, in any order.
class errand_post {
public:
  errand_post(std::vector<simulated_node>& hosts, seeded_random& random, cluster_fault fault)
    : hosts_(hosts), random_(random), fault_(fault) {}

  /// Takes the requests that are due.
  void collect(std::size_t from);

  /// One request or reply of that host's, if there is one. True if it had records, or a notice
  /// that is news.
  bool deliver(std::size_t asker, std::size_t page_bytes);

  /// One of that host's fails.
  void lose_one(std::size_t asker);

  /// The host has stopped.
  void forget(std::size_t host);

private:
  struct letter {
    std::size_t asker = 0;
    std::size_t asked = 0;
    std::variant<handover_request, handover_reply> content;
  };

  std::optional<letter> take_one(std::size_t asker);
  void tamper_with(handover_reply& reply) const;

  std::vector<simulated_node>& hosts_;
  seeded_random& random_;
  cluster_fault fault_;
  std::vector<letter> letters_;
};

} // namespace onetrip::sim
