#pragma once

#include "app/lab/explore/model.hpp"

namespace onetrip::explore {

/// A schedule that goes wrong.
struct counterexample {
  /// A sentence for each step.
  std::vector<std::string> steps;
  std::string problem;
};

/// `path` leads from the initial state to one that is not atomic, or that has a stuck operation.
counterexample transcribe(model& system, const std::vector<model::state>& path);

} // namespace onetrip::explore
