// What to run in an experiment. onetrip/supervisor.hpp runs it.

#pragma once

#include "onetrip/ids.hpp"
#include "onetrip/register_options.hpp"

#include <chrono>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace onetrip {

/// The most writes of an experiment, and the most reads.
inline constexpr std::uint64_t max_experiment_operations = 20'000'000;

/// Each writer can have n² messages in flight; this many take some gigabytes.
inline constexpr std::uint64_t max_messages_in_flight = 20'000'000;

/// The most bytes in all written values, which the record keeps.
inline constexpr std::uint64_t max_experiment_bytes = std::uint64_t{16} << 30U;

/// Crashes a process right after it has sent this many messages. At 0, it crashes in place of
/// sending the first.
struct send_limit {
  std::uint64_t sends = 0;
  /// Count only the messages that writes pay for.
  bool writes_only = false;

  bool operator==(const send_limit&) const = default;
};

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

/// Where one process is.
struct region {
  std::string name;
  /// To each process. A message takes half of its sender's figure.
  std::vector<std::chrono::nanoseconds> round_trips;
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
  /// None, or one for each process. Their round trips then delay the messages, and `delay` does
  /// not.
  std::vector<region> regions = {};
  /// Each message takes up to this much longer, but overtakes none on its link.
  std::chrono::nanoseconds jitter{};
  /// The mean time from one operation of a writer to its next; zero for as soon as it can. The seed
  /// draws a timetable, with gaps of a half to one and a half times this.
  std::chrono::nanoseconds write_interval{};
  /// The same for each other process.
  std::chrono::nanoseconds read_interval{};
};

} // namespace onetrip
