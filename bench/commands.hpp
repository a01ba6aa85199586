// This folder is `onetrip-bench`, and scripts that measure.

#pragma once

#include "app/cli/command.hpp"

namespace onetrip::bench {

cli::command messages_command();
cli::command load_command();
cli::command churn_command();
cli::command etcd_command();
cli::command check_command();

} // namespace onetrip::bench
