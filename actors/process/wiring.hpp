#pragma once

#include "actors/process/process.hpp"
#include "onetrip/process.hpp"

namespace onetrip {

using instrument_source = std::function<instruments(process_id)>;

/// Spawns all processes of a valid register in `system`, and wires them. It does not block.
std::vector<process_actor> spawn_wired_processes(caf::actor_system& system,
                                                 const register_options& options,
                                                 const instrument_source& instruments_for);

/// All processes of one register, which have said so themselves.
struct process_roll {
  register_options options;
  /// By process id.
  std::vector<process_actor> handles;
  /// What to add to each one's clock to get ours, as far as one round trip can tell.
  std::vector<std::chrono::nanoseconds> clock_offsets;
  /// Some have had a wiring, which is to exactly these.
  bool is_wired = false;
};

/// The half of `wire` that changes nothing. Blocks.
caf::expected<process_roll> call_roll(const std::vector<process_actor>& processes,
                                      std::chrono::steady_clock::time_point deadline);

/// The other half.
write_result wire(const process_roll& roll, const instrument_source& instruments_for,
                  std::chrono::steady_clock::time_point deadline);

} // namespace onetrip
