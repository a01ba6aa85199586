// The loads of the comparison, by name.

#pragma once

#include "bench/load_settings.hpp"

namespace onetrip::bench {

enum class figure : std::uint8_t { rate, p50, p99, stall };

enum class victim : std::uint8_t {
  none,
  /// etcd's leader; of ours, the node that the client uses.
  busiest,
  /// A node that no client uses.
  bystander,
};

struct scenario {
  std::string name;
  /// The load that this one varies; empty if none.
  std::string base = {};
  std::string description = {};
  /// What the load is there to show.
  figure headline = figure::rate;
  /// Its durations are set by the comparison.
  load_settings load = {.clients = 64, .fills = true};
  std::size_t nodes = 3;
  /// etcd has no owners, so its side stays the same.
  bool is_owned = false;
  bool has_tls = false;
  bool has_slow_links = false;
  victim kills = victim::none;
  /// Each client keeps to one node, and all nodes have some.
  bool is_spread = false;
  bool is_ours_only = false;
  bool checks_history = false;
};

const std::vector<scenario>& all_scenarios();

/// From names of loads and of groups, with commas. Throws `cli::usage_error`.
std::vector<scenario> pick_scenarios(std::string_view list);

/// A table of all loads and groups.
std::string scenario_list();

} // namespace onetrip::bench
