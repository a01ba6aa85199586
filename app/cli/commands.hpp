#pragma once

#include "app/cli/command.hpp"

namespace onetrip::cli {

command run_command();
command sim_command();
command sim_cluster_command();
command regions_command();
command claims_command();
command explore_command();
command check_command();
command worker_command();
command init_command();
command up_command();
command node_command();
command write_command();
command read_command();
command delete_command();
command add_command();
command lock_command();
command watch_command();
command status_command();
command list_command();
command export_command();
command import_command();
command accept_loss_command();
command reconfigure_command();

} // namespace onetrip::cli
