#pragma once

#include "onetrip/error.hpp"

namespace onetrip {

/// `cause` becomes part of the description.
caf::error make_error(errc code, std::string cause);

/// What was given to `make_error`; empty if nothing.
std::string cause_in(const caf::error& error);

} // namespace onetrip
