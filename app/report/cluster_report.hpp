#pragma once

#include "onetrip/cluster.hpp"

namespace onetrip::report {

/// One line. Bytes that are not UTF-8 go into `name_base64` or `value_base64`.
std::string register_json(const std::string& name, const std::optional<std::string>& value);

std::string status_text(const std::vector<node_status>& nodes, bool is_available);

std::string status_json(const std::vector<node_status>& nodes, bool is_available);

} // namespace onetrip::report
