#pragma once

#include "onetrip/errc.hpp"
#include "onetrip/register_actor.hpp"

#include <caf/error.hpp>

#include <optional>
#include <string>

namespace onetrip {

/// CAF finds this to compare an error with a code.
caf::error make_error(errc code);

/// Empty for an error that is not ours.
std::optional<errc> errc_of(const caf::error& error);

/// One line for people, such as "not the writer: only process 0 may write".
std::string describe(const caf::error& error);

} // namespace onetrip
