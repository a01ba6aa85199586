#pragma once

#include "actors/process/wiring.hpp"
#include "actors/supervisor/remote_hosts.hpp"

namespace onetrip {

namespace net {
class network;
}

/// Wires an experiment's processes: those that are `given`, or else new ones, on `hosts` or here.
/// This is all that differs between the three: the supervisor and the processes see only handles.
class placement {
public:
  /// Blocks until all are ready. Throws as `supervise` does.
  placement(const register_options& options, const instrument_source& instruments_for,
            const std::vector<process_actor>& given, const std::optional<remote_hosts>& hosts,
            const caf::actor& observer);
  placement(const placement&) = delete;
  placement& operator=(const placement&) = delete;
  ~placement();

  const process_roll& processes() const { return placed_; }

private:
  std::shared_ptr<net::network> network_;
  process_roll placed_;
};

/// For people.
std::string cause_of_death(const process_actor& process, const caf::error& reason);

} // namespace onetrip
