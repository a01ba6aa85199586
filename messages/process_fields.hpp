// The fields of the paper's messages and of an experiment's, which are listed here so that
// `peer.hpp` reads as the paper does. Their versions have no step.

#pragma once

#include "messages/control.hpp"
#include "messages/field_list.hpp"
#include "messages/hosting.hpp"
#include "messages/message_log.hpp"
#include "messages/peer.hpp"
#include "messages/wiring.hpp"

namespace onetrip {

// A process, its clients and its supervisor.
ONETRIP_FIELDS(write_message, x.from, x.version.sequence, x.version.writer, x.value)
ONETRIP_FIELDS(read_message, x.from, x.round, x.stable.sequence, x.stable.writer)
ONETRIP_FIELDS(state_message, x.from, x.round, x.version.sequence, x.version.writer, x.value)
ONETRIP_FIELDS(store_message, x.from, x.round, x.version.sequence, x.version.writer, x.value)
ONETRIP_FIELDS(ack_message, x.from, x.round)
ONETRIP_FIELDS(read_request, x.timeout)
ONETRIP_FIELDS(write_request, x.value, x.timeout)
ONETRIP_FIELDS(read_reply, x.value)
ONETRIP_FIELDS(write_reply, )
ONETRIP_FIELDS(census_request, )
ONETRIP_FIELDS(crash_order, )
ONETRIP_FIELDS(traffic, x.process, x.sent_for_writes, x.sent_for_reads, x.sent_to, x.received,
               x.unsent_copies)
ONETRIP_FIELDS(logged_send, x.to, x.label.kind, x.label.round, x.label.version.sequence,
               x.label.version.writer, x.bytes, x.cause, x.time)
ONETRIP_FIELDS(logged_receipt, x.from, x.ends_operation, x.time)
ONETRIP_FIELDS(message_log, x.process, x.sends, x.receipts, x.full_at)
ONETRIP_FIELDS(register_options, x.processes, x.writers, x.algorithm)
ONETRIP_FIELDS(process_settings, x.self, x.options)
ONETRIP_FIELDS(description_request, )
ONETRIP_FIELDS(process_description, x.settings, x.is_wired, x.wiring_key, x.now)
ONETRIP_FIELDS(send_limit, x.sends, x.writes_only)
ONETRIP_FIELDS(link_timing, x.delays, x.jitter, x.seed)
ONETRIP_FIELDS(instruments, x.timing, x.has_send_limit, x.crash_after, x.log_capacity, x.observer)
ONETRIP_FIELDS(wiring, x.peers, x.instruments, x.may_start, x.key)
ONETRIP_FIELDS(wiring_reply, )

// The hosts of an experiment.
ONETRIP_FIELDS(launch_request, )
ONETRIP_FIELDS(launch_reply, x.port, x.failure)
ONETRIP_FIELDS(host_setup, x.self, x.processes, x.writers, x.algorithm, x.timing, x.has_send_limit,
               x.sends, x.counts_writes_only, x.log_capacity)
ONETRIP_FIELDS(host_ready, x.now)
ONETRIP_FIELDS(host_addresses, x.addresses)
ONETRIP_FIELDS(host_hello, x.from)

} // namespace onetrip
