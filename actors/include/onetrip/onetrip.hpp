// This folder is the public interface.
//
// Everything that a program needs to run and use a register. For experiments, there is
// onetrip/supervisor.hpp.

#pragma once

#include "onetrip/client.hpp"
#include "onetrip/cluster.hpp"
#include "onetrip/error.hpp"
#include "onetrip/limits.hpp"
#include "onetrip/local_register.hpp"
#include "onetrip/node.hpp"
#include "onetrip/process.hpp"
#include "onetrip/register_options.hpp"

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
