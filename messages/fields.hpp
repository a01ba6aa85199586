// The fields of each message, in the order in which they travel. Our own codec and both versions of
// CAF serialise from these lists.

#pragma once

#include "messages/cluster.hpp"
#include "messages/control.hpp"
#include "messages/hosting.hpp"
#include "messages/message_log.hpp"
#include "messages/peer.hpp"
#include "messages/wiring.hpp"

#include <tuple>

#define ONETRIP_FIELDS(type, ...)                                                                  \
  inline auto fields_of([[maybe_unused]] type& x) {                                                \
    return std::tie(__VA_ARGS__);                                                                  \
  }

namespace onetrip {

// A process, its clients and its supervisor.
ONETRIP_FIELDS(version, x.sequence, x.writer)
ONETRIP_FIELDS(round_id, x.number, x.purpose)
ONETRIP_FIELDS(write_message, x.from, x.version, x.value)
ONETRIP_FIELDS(read_message, x.from, x.round, x.stable)
ONETRIP_FIELDS(state_message, x.from, x.round, x.version, x.value)
ONETRIP_FIELDS(store_message, x.from, x.round, x.version, x.value)
ONETRIP_FIELDS(ack_message, x.from, x.round)
ONETRIP_FIELDS(read_request, x.timeout)
ONETRIP_FIELDS(write_request, x.value, x.timeout)
ONETRIP_FIELDS(read_reply, x.value)
ONETRIP_FIELDS(write_reply, )
ONETRIP_FIELDS(census_request, )
ONETRIP_FIELDS(crash_order, )
ONETRIP_FIELDS(traffic, x.process, x.sent_for_writes, x.sent_for_reads, x.sent_to, x.received,
               x.unsent_copies)
ONETRIP_FIELDS(logged_send, x.to, x.label.kind, x.label.round, x.label.version, x.bytes, x.cause,
               x.time)
ONETRIP_FIELDS(logged_receipt, x.from, x.ends_operation, x.time)
ONETRIP_FIELDS(message_log, x.process, x.sends, x.receipts, x.full_at)
ONETRIP_FIELDS(register_options, x.processes, x.writers, x.algorithm)
ONETRIP_FIELDS(process_settings, x.self, x.options)
ONETRIP_FIELDS(description_request, )
ONETRIP_FIELDS(process_description, x.settings, x.is_wired, x.wiring_key, x.now)
ONETRIP_FIELDS(send_limit, x.sends, x.writes_only)
ONETRIP_FIELDS(instruments, x.delay, x.has_send_limit, x.crash_after, x.log_capacity, x.observer)
ONETRIP_FIELDS(wiring, x.peers, x.instruments, x.may_start, x.key)
ONETRIP_FIELDS(wiring_reply, )

// A cluster, and the hosts of an experiment.
ONETRIP_FIELDS(hello, x.cluster, x.members, x.from, x.to)
ONETRIP_FIELDS(era, x.id, x.parent, x.generation, x.founders)
ONETRIP_FIELDS(retired_store, x.node, x.store)
ONETRIP_FIELDS(standing, x.phase, x.era, x.roster, x.retired)
ONETRIP_FIELDS(stamp, x.standing, x.last_change, x.received_through, x.is_listening)
ONETRIP_FIELDS(write_entry, x.name, x.version, x.value)
ONETRIP_FIELDS(write_batch, x.entries, x.complete_through, x.is_catch_up, x.is_last)
ONETRIP_FIELDS(write_receipt, x.batches)
ONETRIP_FIELDS(read_entry, x.name, x.round, x.stable)
ONETRIP_FIELDS(read_batch, x.entries)
ONETRIP_FIELDS(state_entry, x.name, x.round, x.version, x.value, x.is_value_left_out)
ONETRIP_FIELDS(state_batch, x.entries)
ONETRIP_FIELDS(name_range, x.prefix, x.after, x.limit)
ONETRIP_FIELDS(list_query, x.number, x.range)
ONETRIP_FIELDS(list_entry, x.name, x.version, x.is_present)
ONETRIP_FIELDS(list_answer, x.number, x.entries, x.has_more)
ONETRIP_FIELDS(accept_loss_request, x.absent)
ONETRIP_FIELDS(named_request, x.id, x.kind, x.name, x.value, x.seen, x.timeout, x.is_impatient,
               x.era, x.names, x.range)
ONETRIP_FIELDS(named_reply, x.id, x.error, x.cause, x.version, x.value, x.era, x.values, x.names,
               x.next)
ONETRIP_FIELDS(request_batch, x.entries)
ONETRIP_FIELDS(reply_batch, x.entries)
ONETRIP_FIELDS(status_request, )
ONETRIP_FIELDS(status_reply, x.is_serving, x.remark, x.registers, x.pending, x.is_whole,
               x.is_rebuilding, x.rebuilt_percent)
ONETRIP_FIELDS(launch_request, )
ONETRIP_FIELDS(launch_reply, x.port, x.failure)
ONETRIP_FIELDS(host_setup, x.self, x.processes, x.writers, x.algorithm, x.delay, x.has_send_limit,
               x.sends, x.counts_writes_only, x.log_capacity)
ONETRIP_FIELDS(host_ready, x.now)
ONETRIP_FIELDS(host_addresses, x.addresses)
ONETRIP_FIELDS(host_hello, x.from)

} // namespace onetrip
