// How a process learns who its peers are.

#pragma once

#include "messages/control.hpp"
#include "messages/link_timing.hpp"
#include "messages/message_log.hpp"
#include "onetrip/experiment.hpp"
#include "onetrip/register_actor.hpp"

namespace onetrip {

/// What one process is to another: the paper's three messages, and ABD's two more.
using peer_actor =
  caf::typed_actor<signature<write_message>, signature<read_message>, signature<state_message>,
                   signature<store_message>, signature<ack_message>>;

/// Gets the final `traffic` of a dying process, and its log if it kept one.
using observer_actor = caf::typed_actor<signature<traffic>, signature<message_log>>;

/// What a process is from its start.
struct process_settings {
  process_id self{};
  register_options options;
};

struct description_request {};

struct process_description {
  process_settings settings;
  /// That of its wiring, if it has had one.
  bool is_wired = false;
  std::uint64_t wiring_key = 0;
  /// Its clock, which serves only to line up the lanes of a diagram.
  std::chrono::nanoseconds now{};
};

/// What an experiment adds to a process.
struct instruments {
  link_timing timing = {};
  bool has_send_limit = false;
  send_limit crash_after = {};
  /// Entries in its `message_log`; 0 for no log.
  std::uint64_t log_capacity = 0;
  /// May be null.
  observer_actor observer = {};
};

/// A process keeps the first that it gets, and refuses any with other peers.
struct wiring {
  /// By process id. CAF delivers a null for a process of the receiver's node that has ended.
  std::vector<peer_actor> peers;
  onetrip::instruments instruments;
  /// No peer can get another wiring any more. Otherwise two registers could share a process, and
  /// have quorums that do not meet.
  bool may_start = false;
  /// Stands for the peers, dead or alive.
  std::uint64_t key = 0;
};

struct wiring_reply {};

} // namespace onetrip
