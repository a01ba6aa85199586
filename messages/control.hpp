// What a supervisor learns from the processes that it watches.

#pragma once

#include "onetrip/ids.hpp"

#include <vector>

namespace onetrip {

/// Asks a process for its `traffic`.
struct census_request {};

/// The messages that one process has really sent and handled. A dying process sends it unasked.
struct traffic {
  process_id process{};
  std::uint64_t sent_for_writes = 0;
  std::uint64_t sent_for_reads = 0;
  /// By receiver.
  std::vector<std::uint64_t> sent_to;
  std::uint64_t received = 0;
  /// How many copies of its last broadcast a crash kept from leaving.
  std::uint64_t unsent_copies = 0;
};

} // namespace onetrip
