// How the messages that only cross a network serialise.

#pragma once

#include "messages/cluster.hpp"
#include "messages/hosting.hpp"
#include "messages/serialization.hpp"

namespace onetrip {

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, hello& x) {
  return f(x.cluster, x.members, x.from, x.to);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, era& x) {
  return f(x.id, x.parent, x.generation, x.founders);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, retired_store& x) {
  return f(x.node, x.store);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, standing& x) {
  return f(x.phase, x.era, x.roster, x.retired);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, stamp& x) {
  return f(x.standing, x.last_change, x.received_through, x.is_listening);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, write_entry& x) {
  return f(x.name, x.version, x.value);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, write_batch& x) {
  return f(x.entries, x.complete_through, x.is_catch_up, x.is_last);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, write_receipt& x) {
  return f(x.batches);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, read_entry& x) {
  return f(x.name, x.round, x.stable);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, read_batch& x) {
  return f(x.entries);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, state_entry& x) {
  return f(x.name, x.round, x.version, x.value, x.is_value_left_out);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, state_batch& x) {
  return f(x.entries);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, name_range& x) {
  return f(x.prefix, x.after, x.limit);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, list_query& x) {
  return f(x.number, x.range);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, list_entry& x) {
  return f(x.name, x.version, x.is_present);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, list_answer& x) {
  return f(x.number, x.entries, x.has_more);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, accept_loss_request& x) {
  return f(x.absent);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, named_request& x) {
  return f(x.id, x.kind, x.name, x.value, x.seen, x.timeout, x.is_impatient, x.era, x.names,
           x.range);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, named_reply& x) {
  return f(x.id, x.error, x.cause, x.version, x.value, x.era, x.values, x.names, x.next);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, request_batch& x) {
  return f(x.entries);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, reply_batch& x) {
  return f(x.entries);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, status_request& /*unused*/) {
  return f(caf::meta::type_name("status_request"));
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, status_reply& x) {
  return f(x.is_serving, x.remark, x.registers, x.pending, x.is_whole, x.is_rebuilding,
           x.rebuilt_percent);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, launch_request& /*unused*/) {
  return f(caf::meta::type_name("launch_request"));
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, launch_reply& x) {
  return f(x.port, x.failure);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, host_setup& x) {
  return f(x.self, x.processes, x.writers, x.algorithm, x.delay, x.has_send_limit, x.sends,
           x.counts_writes_only, x.log_capacity);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, host_ready& x) {
  return f(x.now);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, host_addresses& x) {
  return f(x.addresses);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, host_hello& x) {
  return f(x.from);
}

} // namespace onetrip
