// What the nodes of a cluster send to each other and to their clients.

#pragma once

#include "messages/standing.hpp"
#include "onetrip/ids.hpp"
#include "onetrip/value.hpp"

#include <chrono>
#include <variant>
#include <vector>

namespace onetrip {

/// The first message in each direction of a link.
struct hello {
  std::string cluster;
  /// Sorted; a node's place here is its process id.
  std::vector<std::string> members;
  /// Empty from a client.
  std::string from;
  std::string to;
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
  /// It wants a receipt.
  bool is_catch_up = false;
  /// The sender had nothing left. Only then does the receiver hold all that the sender does, since
  /// a register that changes again moves to the end of the line.
  bool is_last = false;
};

/// These many batches of a catch-up are on disk, so as many more may follow.
struct write_receipt {
  std::uint32_t batches = 0;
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
  /// The READ said that its sender has it.
  bool is_value_left_out = false;
};

/// STATE for many registers.
struct state_batch {
  std::vector<state_entry> entries;
};

/// The first `limit` names that begin with `prefix` and sort after `after`.
struct name_range {
  std::string prefix = {};
  std::string after = {};
  std::uint32_t limit = 0;
};

struct list_query {
  std::uint64_t number = 0;
  name_range range;
};

struct list_entry {
  std::string name;
  onetrip::version version;
  bool is_present = false;
};

/// What the sender holds in the range, tombstones too.
struct list_answer {
  std::uint64_t number = 0;
  std::vector<list_entry> entries;
  bool has_more = false;
};

using node_message =
  std::variant<stamp, write_batch, write_receipt, read_batch, state_batch, list_query, list_answer>;

enum class request_kind : std::uint8_t {
  read,
  /// Of "absent" to delete.
  write,
  /// A read that, if it finds the version `seen`, waits for a newer stable one.
  watch,
  /// Of `names`.
  read_in_order,
  /// Of `range`.
  list,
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
  era_id era = 0;
  std::vector<std::string> names = {};
  name_range range = {};
};

struct named_reply {
  std::uint64_t id = 0;
  /// An `errc`, or 0.
  std::uint8_t error = 0;
  std::string cause;
  onetrip::version version;
  onetrip::value value;
  era_id era = 0;
  /// Of a `read_in_order`.
  std::vector<onetrip::value> values = {};
  /// Of a list: its page, and the `after` of the next one, which is empty after the last.
  std::vector<std::string> names = {};
  std::string next = {};
};

/// What a client has for one node at one moment, and the other way round.
struct request_batch {
  std::vector<named_request> entries;
};

struct reply_batch {
  std::vector<named_reply> entries;
};

struct status_request {};

struct status_reply {
  bool is_serving = false;
  /// Why it does not serve, or which peers it lacks.
  std::string remark;
  std::uint64_t registers = 0;
  std::uint64_t pending = 0;
  /// Its store counts in quorums.
  bool is_whole = false;
  /// It has a new store, and knows that the cluster has served or may have.
  bool is_rebuilding = false;
  std::uint8_t rebuilt_percent = 0;
};

/// An operator's order to go on with the stores that are left. The answer is a `named_reply`.
struct accept_loss_request {
  /// Exactly the nodes that the receiver is not linked to.
  std::vector<std::string> absent;
};

} // namespace onetrip
