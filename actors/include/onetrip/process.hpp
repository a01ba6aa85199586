// A register whose processes you place yourself, in one actor system or on several CAF nodes.

#pragma once

#include "onetrip/client.hpp"
#include "onetrip/register_options.hpp"

#include <caf/message.hpp>
#include <caf/node_id.hpp>

#include <vector>

namespace onetrip {

/// Lets an actor system exchange our messages and handles with other nodes, and lets those spawn
/// processes in it. Call it on each node, before the system is made.
void register_types(caf::actor_system_config& config);

/// Spawns process `index` of a register. Its operations wait until it is wired, and it runs until
/// `crash`. Fails with `errc::invalid_argument` if an option or the index is out of range.
[[nodiscard]] caf::expected<process_actor>
spawn_process(caf::actor_system& system, std::size_t index, const register_options& options);

namespace detail {

inline constexpr auto process_type = "onetrip.process";

caf::expected<caf::message> process_arguments(std::size_t index, const register_options& options);

caf::error failure_to_spawn(const caf::error& cause);

} // namespace detail

/// The same on another node, through `system.middleman()`. Blocks. Fails with `errc::process_down`
/// if that node does not answer.
template <class Middleman>
[[nodiscard]] caf::expected<process_actor>
spawn_process(Middleman& middleman, const caf::node_id& node, std::size_t index,
              const register_options& options,
              std::chrono::milliseconds timeout = default_timeout) {
  if (node == middleman.system().node())
    return spawn_process(middleman.system(), index, options);
  auto arguments = detail::process_arguments(index, options);
  if (!arguments)
    return arguments.error();
  auto process = middleman.template remote_spawn<process_actor>(node, detail::process_type,
                                                                std::move(*arguments), timeout);
  return process ? process : detail::failure_to_spawn(process.error());
}

/// Joins all processes of a register, given in any order. Blocks. Any node may call it, and to
/// repeat it does no harm.
///
/// Fails with `errc::invalid_argument` unless they are exactly the processes of one register, and
/// with `errc::process_down` if one does not answer; neither changes anything. After
/// `errc::outcome_unknown`, some may be wired.
[[nodiscard]] write_result wire(const std::vector<process_actor>& processes,
                                timeout_duration timeout = default_timeout);

/// Kills a process for good, here or on another node. An actor system ends only after its
/// processes.
void crash(const process_actor& process);

} // namespace onetrip
