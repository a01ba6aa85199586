#pragma once

#include "onetrip/experiment.hpp"

#include <string>

namespace onetrip {

/// Why it cannot be run; empty if it can.
std::string fault_in(const experiment& setup);

/// The crash that awaits each process, if any: the given ones and those that the seed draws.
std::vector<std::optional<planned_crash>> plan_crashes(const experiment& setup);

} // namespace onetrip
