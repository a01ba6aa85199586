// What an operator asks of one node, and what it answers. To one who may not ask, that is a
// `client_reply` with a failure.

#pragma once

#include "messages/members.hpp"
#include "onetrip/access_rule.hpp"

#include <string>

namespace onetrip {

struct status_request {};
ONETRIP_FIELDS(status_request, )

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
  std::string release = {};
  format_number format = first_format;
  /// Tombstones and acceptors' records that it has yet to forget.
  std::uint64_t garbage = 0;
};
ONETRIP_FIELDS(status_reply, x.is_serving, x.remark, x.registers, x.pending, x.is_whole,
               x.is_rebuilding, x.rebuilt_percent, x.release, x.format, x.garbage)

/// Go on with the stores that are left.
struct accept_loss_request {
  /// Exactly the nodes that the receiver is not linked to.
  std::vector<std::string> absent;
};
ONETRIP_FIELDS(accept_loss_request, x.absent)

/// The cluster file has changed. It is only ever sent within a program.
struct file_addresses {
  std::vector<member> nodes;
};

/// The same.
struct file_rules {
  std::vector<access_rule> rules;
};

struct order_reply {
  /// Empty if the order was carried out.
  std::string objection;
};
ONETRIP_FIELDS(order_reply, x.objection)

} // namespace onetrip
