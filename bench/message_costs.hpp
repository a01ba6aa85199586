#pragma once

#include "onetrip/register_options.hpp"

#include <chrono>
#include <optional>
#include <span>

namespace onetrip::bench {

struct cost_settings {
  /// Of each kind.
  std::uint64_t operations = 9;
  std::uint64_t value_bytes = 64;
  std::chrono::nanoseconds delay = std::chrono::milliseconds{5};
};

/// Of one write or one read, with nothing else going on.
struct operation_cost {
  double messages = 0;
  double bytes = 0;
  /// Medians: with no link delay, and with one in units of it.
  double microseconds = 0;
  double delays = 0;
};

struct message_costs {
  onetrip::algorithm algorithm{};
  std::size_t nodes = 0;
  operation_cost write;
  operation_cost read;
};

/// Runs real actors three times: to count, to time, and to time with the delay.
message_costs measure_costs(algorithm which, std::size_t nodes, const cost_settings& settings);

/// The slope of a least-squares line through log(messages) over log(nodes), for one algorithm's
/// rows. Empty with fewer than two sizes that send anything.
std::optional<double> fitted_exponent(std::span<const message_costs> rows,
                                      operation_cost message_costs::*kind);

/// The share of reads above which `ours` sends fewer messages than `baseline`; empty if it never
/// does.
std::optional<double> break_even_read_share(const message_costs& ours,
                                            const message_costs& baseline);

} // namespace onetrip::bench
