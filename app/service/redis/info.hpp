#pragma once

#include "app/service/redis/client_state.hpp"
#include "app/service/redis/request.hpp"
#include "onetrip/node_metrics.hpp"

namespace onetrip::redis {

/// The sections that an INFO request names, or all.
std::string info_text(const request& words, const port_settings& port, const node_metrics& node);

} // namespace onetrip::redis
