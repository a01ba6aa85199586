#pragma once

#include "app/service/redis/batch/working_key.hpp"

namespace onetrip::redis {

/// EVAL and its kin, or SCRIPT LOAD. Each gets a new Lua, so nothing outlives it. A script that
/// does not compile is added to `invalid_scripts`.
void run_script_command(const request& words, working_key& key, reply_writer& out,
                        std::vector<std::string>& invalid_scripts);

} // namespace onetrip::redis
