#pragma once

#include "app/service/redis/task_commands.hpp"

namespace onetrip::redis {

/// Carries out what MULTI has queued, if it `is_open`, or else its one command: as one update.
task_ptr task_for_batch(service& shared, client_state& client, transaction work);

} // namespace onetrip::redis
