#pragma once

#include "app/lab/explore/transcript.hpp"
#include "app/lab/explore/update_model.hpp"

namespace onetrip::explore {

/// `path` leads from the initial state to one that is not atomic.
counterexample transcribe(update_model& system, const std::vector<update_model::state>& path);

} // namespace onetrip::explore
