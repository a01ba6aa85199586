// This folder has each message as a small struct, in a file for those who exchange it. A list of
// its fields gives the order in which they travel, for our own codec and for both versions of CAF.

#pragma once

#include "onetrip/ids.hpp"

#include <tuple>

#define ONETRIP_FIELDS(type, ...)                                                                  \
  inline auto fields_of([[maybe_unused]] type& x) {                                                \
    return std::tie(__VA_ARGS__);                                                                  \
  }

namespace onetrip {

ONETRIP_FIELDS(version, x.sequence, x.writer, x.step)
ONETRIP_FIELDS(round_id, x.number, x.purpose)

} // namespace onetrip
