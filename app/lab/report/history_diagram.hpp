#pragma once

#include "app/history/checker.hpp"
#include "app/lab/report/diagram.hpp"

namespace onetrip::report {

/// One for each conflict, with the operations around it. With no conflict, the history's beginning.
std::vector<diagram> diagrams_of(const history::history& events, const history::verdict& verdict);

} // namespace onetrip::report
