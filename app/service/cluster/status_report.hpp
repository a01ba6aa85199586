#pragma once

#include "onetrip/cluster.hpp"

namespace onetrip::report {

std::string status_text(const std::vector<node_status>& nodes, bool is_available);

std::string status_json(const std::vector<node_status>& nodes, bool is_available);

/// What `accept-loss` does with each node's store.
std::string loss_plan_text(const std::vector<node_status>& nodes);

std::string loss_plan_json(const std::vector<node_status>& nodes);

} // namespace onetrip::report
