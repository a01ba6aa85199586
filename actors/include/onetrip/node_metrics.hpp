#pragma once

#include "onetrip/errc.hpp"
#include "onetrip/tls_files.hpp"

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace onetrip {

/// What a node has done since its start, and how it stands now. The names are those of /metrics.
struct node_metrics {
  struct histogram {
    /// Each bucket's upper bound, which belongs to it, in rising order.
    std::vector<double> bounds;
    /// For each bucket alone, and last for all that is above the bounds.
    std::vector<std::uint64_t> counts;
    double sum = 0;
  };

  struct peer {
    std::string name;
    bool is_up = false;
    /// The changes of this node's registers that have not been sent to the peer. While there is no
    /// link, those that it has not acknowledged.
    std::uint64_t lag = 0;
    /// Empty without a link.
    std::string release = {};
    /// The records that this node cannot forget while the peer is away or rebuilding.
    std::uint64_t held_up_records = 0;
  };

  /// It counts in quorums, and is linked to a majority of nodes that do.
  bool is_serving = false;
  /// Why it does not serve, or which peers it lacks.
  std::string remark;
  std::uint64_t registers = 0;
  std::uint64_t pending_operations = 0;
  std::vector<peer> peers;

  /// Of successful operations, by kind: "read", "write", "update" or "list". Each name of a
  /// `read_in_order` is a read.
  std::map<std::string, histogram> operation_duration_seconds;
  std::map<errc, std::uint64_t> errors;
  /// Reads that had a majority's answers and still had to wait for a write to spread.
  std::uint64_t reads_waited = 0;

  /// Of each commit to the store.
  histogram sync_duration_seconds;
  histogram commit_batch_registers;
  /// Of each WRITE, READ or STATE sent.
  histogram message_batch_entries;
  /// As in `node_status`.
  std::string release = {};
  unsigned format = 0;
  /// Proposals that began again, since a higher ballot had come in between.
  std::uint64_t update_collisions = 0;
  /// Values that this node has deleted at the end of their lifetimes.
  std::uint64_t expiries = 0;
  /// Tombstones and acceptors' records: those that it still has, and those that it has dropped.
  std::uint64_t records_to_forget = 0;
  std::uint64_t forgotten_records = 0;
  /// Of its `registers`, those that hold a value, and those whose lifetime it is timing.
  std::uint64_t values = 0;
  std::uint64_t lifetimes = 0;
  /// Empty without TLS. Once one has passed, the node keeps its links and can make no new one.
  std::vector<certificate_end> certificates = {};
};

} // namespace onetrip
