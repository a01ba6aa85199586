// What the nodes of a cluster send to each other and to their clients.

#pragma once

#include "messages/ids.hpp"
#include "messages/value.hpp"

#include <chrono>
#include <variant>
#include <vector>

namespace onetrip {

/// Drawn at each start of a node, so that its peers can tell that it has lost its memory.
using incarnation = std::uint64_t;

/// Tells a cluster from a later, empty one under the same name, in which versions begin anew.
using cluster_epoch = std::uint64_t;

/// Counts the changes of a node's registers from 1.
using change_number = std::uint64_t;

/// The first message in each direction of a link.
struct hello {
  std::string cluster;
  /// Sorted; a node's place here is its process id.
  std::vector<std::string> members;
  /// Empty from a client.
  std::string from;
  std::string to;
  onetrip::incarnation incarnation = 0;
};

/// The incarnation of each node, which its sender will never change its mind about.
struct roster {
  std::vector<incarnation> incarnations;
  /// The sender has had this roster from all nodes.
  bool is_serving = false;
};

struct write_entry {
  std::string name;
  onetrip::version version;
  onetrip::value value;
};

/// WRITE for many registers.
struct write_batch {
  std::vector<write_entry> entries;
  /// With this batch, the receiver has had all of the sender's changes up to that one.
  change_number complete_through = 0;
  bool is_catch_up = false;
};

/// Returns a batch's `complete_through`.
struct write_receipt {
  change_number through = 0;
};

struct read_entry {
  std::string name;
  /// Number 0 belongs to no operation: it only asks what the receiver holds.
  round_id round;
  version stable;
};

/// READ for many registers.
struct read_batch {
  std::vector<read_entry> entries;
};

struct state_entry {
  std::string name;
  round_id round;
  onetrip::version version;
  onetrip::value value;
};

/// STATE for many registers.
struct state_batch {
  std::vector<state_entry> entries;
};

using node_message = std::variant<roster, write_batch, write_receipt, read_batch, state_batch>;

enum class request_kind : std::uint8_t {
  read,
  /// Of "absent" to delete.
  write,
  /// A read that, if it finds the version `seen`, waits for a newer stable one.
  watch,
};

struct named_request {
  /// Comes back in the reply.
  std::uint64_t id = 0;
  request_kind kind = request_kind::read;
  std::string name;
  onetrip::value value;
  version seen;
  std::chrono::nanoseconds timeout{};
  /// A client that can go elsewhere does not want a node without a majority to wait for one.
  bool is_impatient = false;
  /// That of the reply in which `seen` came.
  cluster_epoch epoch = 0;
};

struct named_reply {
  std::uint64_t id = 0;
  /// An `errc`, or 0.
  std::uint8_t error = 0;
  std::string cause;
  onetrip::version version;
  onetrip::value value;
  cluster_epoch epoch = 0;
};

struct status_request {};

struct status_reply {
  bool is_serving = false;
  /// Why it does not serve, or which peers it lacks.
  std::string remark;
  std::uint64_t registers = 0;
  std::uint64_t pending = 0;
};

} // namespace onetrip
