#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace onetrip::bench {

/// What all loads of a comparison share.
struct comparison_setup {
  std::uint64_t repetitions = 3;
  std::chrono::nanoseconds duration = std::chrono::seconds{2};
  /// One way, on each link between nodes, in the loads with slow links.
  std::chrono::nanoseconds link_delay = std::chrono::milliseconds{10};
  /// Where the scratch folder goes. /tmp is often in memory.
  std::string folder = "/var/tmp";
  bool is_without_rivals = false;
  /// Otherwise etcd's clients use only its leader, unless that is to be killed.
  bool spreads_etcd_clients = false;
  std::uint64_t etcd_connections = 1;

  /// Those that no load of this comparison needs may be empty.
  struct {
    std::string onetrip;
    std::string bench;
    std::string etcd;
    std::string etcd_client;
    std::string java;
    std::string env;
    std::string zookeeper_client;
    std::string redis;
    std::string redis_client;
    std::string curl;
  } programs;
};

} // namespace onetrip::bench
