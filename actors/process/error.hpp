#pragma once

#include "onetrip/error.hpp"

namespace onetrip {

/// `cause` becomes part of the description.
caf::error make_error(errc code, std::string cause);

} // namespace onetrip
