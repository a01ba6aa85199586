#pragma once

#include "app/history/checker.hpp"

namespace onetrip::report {

std::string verdict_text(const history::history& events, const history::verdict& verdict);

std::string verdict_json(const history::history& events, const history::verdict& verdict);

} // namespace onetrip::report
