#include "actors/process/wiring.hpp"

#include "actors/process/ask.hpp"
#include "actors/process/error.hpp"
#include "actors/protocol/algorithms.hpp"

#include <caf/send.hpp>
#include <xxhash.h>

namespace onetrip {
namespace {

using wiring_clock = std::chrono::steady_clock;

std::vector<peer_actor> as_peers(const std::vector<process_actor>& processes) {
  std::vector<peer_actor> peers;
  peers.reserve(processes.size());
  for (const auto& each : processes)
    peers.push_back(caf::actor_cast<peer_actor>(each));
  return peers;
}

std::uint64_t key_of(const std::vector<process_actor>& processes) {
  std::string spelled;
  for (const auto& each : processes)
    spelled += to_string(each.node()) + '/' + std::to_string(each.id()) + ' ';
  return XXH3_64bits(spelled.data(), spelled.size());
}

std::chrono::nanoseconds time_until(wiring_clock::time_point deadline) {
  return std::max<std::chrono::nanoseconds>(deadline - wiring_clock::now(),
                                            std::chrono::milliseconds{1});
}

std::string spelling_of(const register_options& options) {
  return std::string{name_of(options.algorithm)} + " with " + std::to_string(options.processes)
         + " processes, of which " + std::to_string(options.writers) + " may write";
}

std::string cause_of_silence(const caf::error& error) {
  if (error == caf::sec::request_receiver_down || error == caf::sec::socket_disconnected)
    return "is down";
  return (error == caf::sec::request_timeout ? "did not answer in time"
                                             : "refused: " + describe(error))
         + "; does each node call register_types?";
}

/// Why the process does not fit those that are on the roll already; empty if it does.
std::string misfit_of(const process_settings& next, const process_roll& roll) {
  if (next.options != roll.options)
    return "the processes are of different registers: " + spelling_of(roll.options) + ", and "
           + spelling_of(next.options);
  if (roll.handles.size() != roll.options.processes)
    return "the register has " + std::to_string(roll.options.processes) + " processes, not "
           + std::to_string(roll.handles.size());
  if (roll.handles.at(index_of(next.self)))
    return "process " + std::to_string(index_of(next.self)) + " is there twice";
  return {};
}

caf::expected<process_settings> checked(std::size_t index, const register_options& options) {
  if (auto fault = fault_in(options); !fault.empty())
    return make_error(errc::invalid_argument, std::move(fault));
  if (index >= options.processes)
    return make_error(errc::invalid_argument,
                      "the index must be from 0 to " + std::to_string(options.processes - 1));
  return process_settings{process_at(index), options};
}

caf::actor_factory_result spawn_for_other_node(caf::actor_system& system,
                                               const caf::message& arguments) {
  if (!arguments.match_elements<process_settings>())
    return {};
  const auto& [self, options] = arguments.get_as<process_settings>(0);
  const auto process = spawn_process(system, index_of(self), options);
  return {process ? untyped(*process) : nullptr, system.message_types<process_actor>()};
}

} // namespace

void register_types(caf::actor_system_config& config) {
  any_caf::add_message_types(config);
  any_caf::add_factory(config, detail::process_type, spawn_for_other_node);
}

caf::expected<process_actor> spawn_process(caf::actor_system& system, std::size_t index,
                                           const register_options& options) {
  const auto settings = checked(index, options);
  if (!settings)
    return settings.error();
  return spawn_process(system, *settings);
}

caf::expected<caf::message> detail::process_arguments(std::size_t index,
                                                      const register_options& options) {
  const auto settings = checked(index, options);
  if (!settings)
    return settings.error();
  return caf::make_message(*settings);
}

caf::error detail::failure_to_spawn(const caf::error& cause) {
  return make_error(errc::process_down, "the node " + cause_of_silence(cause));
}

void crash(const process_actor& process) {
  caf::anon_send(process, crash_order{});
}

std::vector<process_actor> spawn_wired_processes(caf::actor_system& system,
                                                 const register_options& options,
                                                 const instrument_source& instruments_for) {
  std::vector<process_actor> processes;
  processes.reserve(options.processes);
  while (processes.size() < options.processes)
    processes.push_back(spawn_process(system, {process_at(processes.size()), options}));
  // Nobody else has their handles yet, so no other wiring can come first.
  const auto peers = as_peers(processes);
  const auto key = key_of(processes);
  for (std::size_t index = 0; index < processes.size(); ++index)
    any_caf::deliver(untyped(processes[index]), caf::make_message_id(),
                     wiring{peers, instruments_for(process_at(index)), true, key});
  return processes;
}

caf::expected<process_roll> call_roll(const std::vector<process_actor>& processes,
                                      wiring_clock::time_point deadline) {
  if (processes.empty() || processes.size() > max_processes)
    return make_error(errc::invalid_argument,
                      "there must be 1 to " + std::to_string(max_processes) + " processes");
  process_roll roll;
  roll.handles.resize(processes.size());
  roll.clock_offsets.resize(processes.size());
  std::vector<std::uint64_t> earlier_wirings;
  for (const auto& each : processes) {
    const auto place = "the handle at position " + std::to_string(&each - processes.data());
    if (!each)
      return make_error(errc::invalid_argument, place + " is null");
    const auto before = wiring_clock::now().time_since_epoch();
    auto told =
      ask<process_description>(untyped(each), description_request{}, time_until(deadline));
    if (!told)
      return make_error(errc::process_down, place + ' ' + cause_of_silence(told.error()));
    if (&each == processes.data())
      roll.options = told->settings.options;
    if (auto misfit = misfit_of(told->settings, roll); !misfit.empty())
      return make_error(errc::invalid_argument, std::move(misfit));
    const auto index = index_of(told->settings.self);
    roll.handles[index] = each;
    if (each.node() != each.home_system().node())
      roll.clock_offsets[index] = (before + wiring_clock::now().time_since_epoch()) / 2 - told->now;
    if (told->is_wired)
      earlier_wirings.push_back(told->wiring_key);
  }
  const auto is_other = [key = key_of(roll.handles)](auto each) { return each != key; };
  if (std::ranges::any_of(earlier_wirings, is_other))
    return make_error(errc::invalid_argument, "a process is already wired to other peers");
  roll.is_wired = !earlier_wirings.empty();
  return roll;
}

write_result wire(const process_roll& roll, const instrument_source& instruments_for,
                  wiring_clock::time_point deadline) {
  const auto peers = as_peers(roll.handles);
  const auto key = key_of(roll.handles);
  for (std::size_t index = 0; index < peers.size(); ++index) {
    wiring offer{peers, instruments_for(process_at(index)), false, key};
    const auto taken =
      ask<wiring_reply>(untyped(peers[index]), std::move(offer), time_until(deadline));
    if (!taken)
      return make_error(errc::outcome_unknown,
                        "process " + std::to_string(index) + ' ' + cause_of_silence(taken.error()));
  }
  // A process that is silent now has only crashed early, so all are told before any is waited for.
  const wiring start{peers, {}, true, key};
  for (const auto& each : peers)
    any_caf::deliver(untyped(each), caf::make_message_id(), wiring{start});
  for (const auto& each : peers)
    ask<wiring_reply>(untyped(each), wiring{start}, time_until(deadline));
  return {};
}

write_result wire(const std::vector<process_actor>& processes, timeout_duration timeout) {
  const auto limit = bounded(timeout);
  if (limit == std::chrono::nanoseconds::zero())
    return make_error(errc::invalid_argument, "a timeout must be above zero");
  const auto deadline = wiring_clock::now() + limit;
  const auto roll = call_roll(processes, deadline);
  if (!roll)
    return roll.error();
  return wire(
    *roll, [](auto) { return instruments{}; }, deadline);
}

} // namespace onetrip
