#pragma once

#include "onetrip/cluster.hpp"

namespace onetrip::report {

std::string status_text(const std::vector<node_status>& nodes, bool is_available);

std::string status_json(const std::vector<node_status>& nodes, bool is_available);

} // namespace onetrip::report
