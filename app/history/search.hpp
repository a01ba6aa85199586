#pragma once

#include "app/history/action.hpp"

#include <chrono>
#include <span>

namespace onetrip::history {

struct search_limits {
  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();
  std::size_t bytes = std::size_t{4096} << 20U;
  /// A measure of work that is the same on every machine.
  std::uint64_t steps = std::numeric_limits<std::uint64_t>::max();
};

/// How often an action of unknown outcome may take effect. With `any_number` the search has far
/// fewer states, and a history that has no order even then has none at all.
enum class unknown_uses : std::uint8_t { one, any_number };

struct search_result {
  enum class kind : std::uint8_t { order, no_order, out_of_time, out_of_memory, out_of_steps };

  kind is{};
  /// With `no_order`, the first end that no order gets past.
  line_number dead_end = 0;
  std::uint64_t steps = 0;
};

/// Looks for an order of one key's actions that keeps real time and gives each what it needs: Wing
/// and Gong's search, with Lowe's memory of states. Exact, and exponential at worst.
search_result search_order(std::span<const action> actions, symbol initial, unknown_uses uses,
                           const search_limits& limits);

/// The same, but far quicker at finding an order where values are written once. To find that there
/// is none can take twice as long.
search_result search_likely_order(std::span<const action> actions, symbol initial,
                                  unknown_uses uses, const search_limits& limits);

} // namespace onetrip::history
