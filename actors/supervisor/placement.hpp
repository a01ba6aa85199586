#pragma once

#include "actors/process/process.hpp"
#include "actors/supervisor/remote_hosts.hpp"

#include <caf/allowed_unsafe_message_type.hpp>

namespace onetrip {

namespace net {
class network;
}

struct placed_processes {
  std::vector<process_actor> handles;
  /// What to add to each one's clock to get ours, as far as one round trip can tell.
  std::vector<std::chrono::nanoseconds> clock_offsets;
};

/// Spawns and wires an experiment's processes, here or on other hosts. This is all that differs
/// between the two: the supervisor and the processes see only handles.
class placement {
public:
  /// Blocks until all are ready. Throws `std::runtime_error` if a host fails.
  placement(const std::vector<process_settings>& all, const std::optional<remote_hosts>& hosts,
            const caf::actor& observer);
  placement(const placement&) = delete;
  placement& operator=(const placement&) = delete;
  ~placement();

  const placed_processes& processes() const { return placed_; }

private:
  std::shared_ptr<net::network> network_;
  placed_processes placed_;
};

/// For people.
std::string cause_of_death(const process_actor& process, const caf::error& reason);

} // namespace onetrip

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(onetrip::placed_processes)
