#pragma once

#include "messages/link_timing.hpp"
#include "onetrip/experiment.hpp"

#include <string>

namespace onetrip {

/// Why it cannot be run; empty if it can.
std::string fault_in(const experiment& setup);

/// The crash that awaits each process, if any: the given ones and those that the seed draws.
std::vector<std::optional<planned_crash>> plan_crashes(const experiment& setup);

link_timing timing_of(const experiment& setup, process_id sender);

/// Whether a valid experiment with that many processes could have given it.
bool fits(const link_timing& timing, std::size_t processes);

/// With the jitter.
std::chrono::nanoseconds longest_delay(const link_timing& timing);

/// Of any message.
std::chrono::nanoseconds longest_delay(const experiment& setup);

} // namespace onetrip
