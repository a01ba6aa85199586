#pragma once

#include "app/lab/regions/study.hpp"

namespace onetrip::report {

std::string study_text(const geo::study_result& result);
std::string study_json(const geo::study_result& result);
std::string study_csv(const geo::study_result& result);
std::string study_page(const geo::study_result& result);

} // namespace onetrip::report
