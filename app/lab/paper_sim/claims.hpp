#pragma once

#include "app/lab/paper_sim/measures.hpp"

namespace onetrip::sim {

/// A statement that a measure stays within a bound in all runs of some kind.
struct claim {
  /// The part of the paper, or "ours".
  std::string_view source;
  std::string_view statement;
  std::function<bool(const simulation&)> covers;
  sim::measure measure{};
  /// Empty if the claim is only that the measure can rise above zero.
  std::optional<double> bound;
  std::string_view unit;
};

std::vector<claim> all_claims();

/// A claim beside the worst that was measured.
struct finding {
  sim::claim claim;
  /// Those in which the measure occurred.
  std::uint64_t runs = 0;
  double worst = 0;
  /// The first run to reach `worst`.
  simulation witness = {};

  bool holds() const { return !claim.bound || worst <= *claim.bound; }

  bool is_reached() const { return runs > 0 && (claim.bound ? worst >= *claim.bound : worst > 0); }
};

struct claims_plan {
  std::uint64_t first_seed = 1;
  /// For each combination of algorithm, n, timing and crashes.
  std::uint64_t runs = 400;
  protocol_factory make = make_protocol;
};

/// `on_progress` gets the combinations done and their total.
std::vector<finding>
test_claims(const claims_plan& plan,
            const std::function<void(std::uint64_t, std::uint64_t)>& on_progress = nullptr);

} // namespace onetrip::sim
