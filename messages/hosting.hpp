// How an experiment's supervisor sets up processes on other hosts.

#pragma once

#include "messages/link_timing.hpp"
#include "onetrip/ids.hpp"

#include <chrono>
#include <string>
#include <vector>

namespace onetrip {

/// Asks a worker for a new operating-system process.
struct launch_request {};

struct launch_reply {
  /// On the worker's host; 0 if the launch failed.
  std::uint16_t port = 0;
  std::string failure;
};

/// Tells that process which process of which register it is.
struct host_setup {
  process_id self{};
  std::uint16_t processes = 0;
  std::uint16_t writers = 0;
  std::uint8_t algorithm = 0;
  link_timing timing = {};
  bool has_send_limit = false;
  std::uint64_t sends = 0;
  bool counts_writes_only = false;
  std::uint64_t log_capacity = 0;
};

struct host_ready {
  /// Its clock, which serves only to line up the lanes of a diagram.
  std::chrono::nanoseconds now{};
};

/// Where all the processes listen. Answered with `host_ready` once all links are up.
struct host_addresses {
  std::vector<std::string> addresses;
};

/// The first message in each direction of a link between two of them.
struct host_hello {
  process_id from{};
};

} // namespace onetrip
