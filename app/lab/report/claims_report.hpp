#pragma once

#include "app/lab/paper_sim/claims.hpp"

namespace onetrip::report {

std::string claims_text(const std::vector<sim::finding>& findings);

std::string claims_json(const std::vector<sim::finding>& findings);

} // namespace onetrip::report
