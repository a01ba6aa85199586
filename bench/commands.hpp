#pragma once

#include "app/cli/command.hpp"

namespace onetrip::bench {

cli::command messages_command();

} // namespace onetrip::bench
