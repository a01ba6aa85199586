#include "actors/process/error.hpp"
#include "actors/supervisor/experiment.hpp"
#include "actors/supervisor/supervisor.hpp"

namespace onetrip {
namespace {

std::string fault_in_settings(const run_settings& settings, const experiment& setup) {
  if (settings.isolates_operations && (!setup.crashes.empty() || setup.drawn_crashes > 0))
    return "isolated operations do not go with crashes";
  if (settings.isolates_operations
      && (setup.write_interval.count() != 0 || setup.read_interval.count() != 0))
    return "isolated operations do not go with intervals";
  if (!settings.workers.empty() && !settings.processes.empty())
    return "give processes or workers, not both";
  if (settings.workers.empty() && !settings.tls.empty())
    return "certificates are only for workers";
  if (!settings.workers.empty() && setup.options.processes > max_hosted_processes)
    return "workers take at most " + std::to_string(max_hosted_processes) + " processes";
  return {};
}

std::optional<remote_hosts> workers_in(const run_settings& settings) {
  if (settings.workers.empty())
    return std::nullopt;
  remote_hosts hosts{{}, true, net::load_tls(settings.tls, net::client_identity)};
  for (const auto& text : settings.workers) {
    const auto address = net::parse_address(text);
    if (!address)
      throw net::setup_error{"a worker's address must be " + std::string{net::address_form}};
    hosts.addresses.push_back(*address);
  }
  return hosts;
}

} // namespace

caf::expected<run_record> run_experiment(caf::actor_system& system, const experiment& setup,
                                         const run_settings& settings) {
  for (const auto& fault : {fault_in(setup), fault_in_settings(settings, setup)})
    if (!fault.empty())
      return make_error(errc::invalid_argument, fault);
  try {
    return supervise(system, setup, settings, workers_in(settings));
  } catch (const net::setup_error& error) {
    return make_error(errc::invalid_argument, error.what());
  } catch (const std::runtime_error& error) {
    return make_error(errc::process_down, error.what());
  }
}

} // namespace onetrip
