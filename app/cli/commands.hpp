#pragma once

#include "app/cli/command.hpp"

namespace onetrip::cli {

command run_command();
command sim_command();
command claims_command();
command explore_command();
command check_command();

} // namespace onetrip::cli
