#pragma once

#include "app/lab/experiment/focus.hpp"
#include "app/lab/report/diagram.hpp"

namespace onetrip::report {

/// Draws the part of a traced run that `focus_of` picks. `run` is the summary of this one record.
diagram diagram_of(const summary& run, const run_record& record);

} // namespace onetrip::report
