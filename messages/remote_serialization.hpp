// How the messages that only cross a network serialise.

#pragma once

#include "messages/cluster.hpp"
#include "messages/hosting.hpp"
#include "messages/serialization.hpp"

namespace onetrip {

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, hello& x) {
  return f(x.cluster, x.members, x.from, x.to, x.incarnation);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, roster& x) {
  return f(x.incarnations, x.is_serving);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, write_entry& x) {
  return f(x.name, x.version, x.value);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, write_batch& x) {
  return f(x.entries, x.complete_through, x.is_catch_up);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, write_receipt& x) {
  return f(x.through);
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
  return f(x.name, x.round, x.version, x.value);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, state_batch& x) {
  return f(x.entries);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, named_request& x) {
  return f(x.id, x.kind, x.name, x.value, x.seen, x.timeout, x.is_impatient, x.epoch);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, named_reply& x) {
  return f(x.id, x.error, x.cause, x.version, x.value, x.epoch);
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, status_request& /*unused*/) {
  return f(caf::meta::type_name("status_request"));
}

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, status_reply& x) {
  return f(x.is_serving, x.remark, x.registers, x.pending);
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
