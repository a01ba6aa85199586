#pragma once

#include "actors/net/address.hpp"
#include "actors/net/connection.hpp"
#include "actors/net/tls.hpp"

#include <vector>

namespace onetrip {

/// Each process has a link to each other, and an operating-system process of its own.
inline constexpr std::size_t max_hosted_processes = 129;

/// Where an experiment's processes run.
struct remote_hosts {
  std::vector<net::address> addresses;
  /// Workers launch a host for each process that they are given, in turn. Otherwise the addresses
  /// are those of the hosts themselves, one for each process.
  bool are_workers = false;
  net::tls_context tls;
};

/// A process's log of messages travels in one frame.
inline constexpr std::size_t max_host_frame_bytes = std::size_t{256} << 20U;

/// Only a cluster's messages are translated to version 1.
inline constexpr net::wire_range host_wires{.lowest = 2};

} // namespace onetrip
