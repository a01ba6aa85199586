// This folder shows the laboratory's results as text, JSON and pages.

#pragma once

#include "app/lab/experiment/summary.hpp"

#include <span>

namespace onetrip::report {

/// Runs of one experiment under different algorithms, side by side.
std::string summary_text(std::span<const summary> runs);

/// An object for one run, an array for several.
std::string summary_json(std::span<const summary> runs);

} // namespace onetrip::report
