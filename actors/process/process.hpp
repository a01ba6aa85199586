// The process actor: its typed interface, and how to spawn one.

#pragma once

#include "actors/process/send_path.hpp"
#include "messages/serialization.hpp"
#include "onetrip/register_options.hpp"

#include <caf/typed_actor.hpp>

namespace onetrip {

/// What one process is to another: the paper's three messages, and ABD's two more.
using peer_actor = caf::typed_actor<caf::reacts_to<write_message>, caf::reacts_to<read_message>,
                                    caf::reacts_to<state_message>, caf::reacts_to<store_message>,
                                    caf::reacts_to<ack_message>>;

/// What a process is to a client. It answers every request, at the latest when it dies.
using register_actor = caf::typed_actor<caf::replies_to<read_request>::with<operation_reply>,
                                        caf::replies_to<write_request>::with<operation_reply>>;

/// Gets the final `traffic` of a dying process, and its log if it kept one.
using observer_actor = caf::typed_actor<caf::reacts_to<traffic>, caf::reacts_to<message_log>>;

/// Must reach every process before any of them gets an operation.
struct wiring {
  /// By process id.
  std::vector<peer_actor> peers;
  /// May be null.
  observer_actor observer;
};

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, wiring& x) {
  return f(caf::meta::type_name("wiring"), x.peers, x.observer);
}

using process_actor = peer_actor::extend_with<register_actor>::extend<
  caf::reacts_to<wiring>, caf::reacts_to<crash_order>,
  caf::replies_to<census_request>::with<traffic>, caf::reacts_to<caf::tick_atom>>;

struct process_settings {
  process_id self{};
  register_options options;
  /// Added to each message to a peer.
  std::chrono::nanoseconds delay{};
  std::optional<send_limit> crash_after;
  /// Entries in its `message_log`; 0 for no log.
  std::size_t log_capacity = 0;
};

/// The process runs until it is killed: it and its peers keep each other alive.
process_actor spawn_process(caf::actor_system& system, const process_settings& settings);

/// Spawns all processes of one register in `system`, and wires them. `observer` may be null.
std::vector<process_actor> spawn_wired_processes(caf::actor_system& system,
                                                 const std::vector<process_settings>& all,
                                                 const observer_actor& observer);

} // namespace onetrip
