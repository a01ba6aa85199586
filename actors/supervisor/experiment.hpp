#pragma once

#include "actors/process/send_path.hpp"
#include "onetrip/register_options.hpp"

#include <chrono>
#include <variant>

namespace onetrip {

struct planned_crash {
  process_id victim{};
  /// A time since the start, or a number of sends.
  std::variant<std::chrono::nanoseconds, send_limit> moment;
  /// A drawn crash promises a victim, not a moment: it happens at the end if not before.
  bool is_drawn = false;

  std::optional<send_limit> limit() const {
    const auto* sends = std::get_if<send_limit>(&moment);
    return sends != nullptr ? std::optional{*sends} : std::nullopt;
  }

  bool operator==(const planned_crash&) const = default;
};

/// One run: a register, a workload and the crashes.
struct experiment {
  register_options options;
  std::uint64_t writes = 0;
  std::uint64_t reads = 0;
  /// The paper's Δ.
  std::chrono::nanoseconds delay{};
  /// At most one for each process.
  std::vector<planned_crash> crashes;
  /// How many more victims the seed picks.
  std::size_t drawn_crashes = 0;
  std::uint64_t seed = 1;
  /// Written values are padded to this length.
  std::size_t value_bytes = 0;
};

/// The crash that awaits each process, if any: the given ones and those that the seed draws.
std::vector<std::optional<planned_crash>> plan_crashes(const experiment& setup);

} // namespace onetrip
