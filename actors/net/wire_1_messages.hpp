// The fields of wire version 1. Programs in the field depend on each, and on their order.

#pragma once

#include "messages/orders.hpp"
#include "messages/requests.hpp"

namespace onetrip::net::wire_1 {

struct old_hello {
  std::string cluster;
  std::vector<std::string> members;
  std::string from;
  std::string to;
};

enum class old_kind : std::uint8_t { read, write, watch, read_in_order, list };

struct old_request {
  std::uint64_t id = 0;
  old_kind kind{};
  std::string name = {};
  onetrip::value value = {};
  version seen = {};
  std::chrono::nanoseconds timeout{};
  bool is_impatient = false;
  era_id era = 0;
  std::vector<std::string> names = {};
  name_range range = {};
};

struct old_reply {
  std::uint64_t id = 0;
  /// An `errc`, or 0.
  std::uint8_t error = 0;
  std::string cause = {};
  onetrip::version version = {};
  onetrip::value value = {};
  era_id era = 0;
  std::vector<onetrip::value> values = {};
  std::vector<std::string> names = {};
  std::string next = {};
};

/// A field that is not here keeps its default.
struct layout {
  static auto of(version& x) { return std::tie(x.sequence, x.writer); }
  static auto of(round_id& x) { return std::tie(x.number, x.purpose); }
  static auto of(old_hello& x) { return std::tie(x.cluster, x.members, x.from, x.to); }
  static auto of(era& x) { return std::tie(x.id, x.parent, x.generation, x.founders); }
  static auto of(retired_store& x) { return std::tie(x.node, x.store); }
  static auto of(standing& x) { return std::tie(x.phase, x.era, x.roster, x.retired); }
  static auto of(stamp& x) {
    return std::tie(x.standing, x.last_change, x.received.through, x.is_listening);
  }
  static auto of(write_entry& x) { return std::tie(x.name, x.version, x.value); }
  static auto of(write_batch& x) {
    return std::tie(x.entries, x.complete_through, x.is_catch_up, x.is_last);
  }
  static auto of(write_receipt& x) { return std::tie(x.batches); }
  static auto of(read_entry& x) { return std::tie(x.name, x.round, x.stable); }
  static auto of(read_batch& x) { return std::tie(x.entries); }
  static auto of(state_entry& x) {
    return std::tie(x.name, x.round, x.version, x.value, x.is_value_left_out);
  }
  static auto of(state_batch& x) { return std::tie(x.entries); }
  static auto of(name_range& x) { return std::tie(x.prefix, x.after, x.limit); }
  static auto of(list_query& x) { return std::tie(x.number, x.range); }
  static auto of(list_entry& x) { return std::tie(x.name, x.version, x.is_present); }
  static auto of(list_answer& x) { return std::tie(x.number, x.entries, x.has_more); }
  static auto of(accept_loss_request& x) { return std::tie(x.absent); }
  static auto of(status_reply& x) {
    return std::tie(x.is_serving, x.remark, x.registers, x.pending, x.is_whole, x.is_rebuilding,
                    x.rebuilt_percent);
  }
  static auto of(old_request& x) {
    return std::tie(x.id, x.kind, x.name, x.value, x.seen, x.timeout, x.is_impatient, x.era,
                    x.names, x.range);
  }
  static auto of(old_reply& x) {
    return std::tie(x.id, x.error, x.cause, x.version, x.value, x.era, x.values, x.names, x.next);
  }
  static auto of(status_request& /*x*/) { return std::tie(); }
};

} // namespace onetrip::net::wire_1
