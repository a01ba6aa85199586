// The loads of the comparison, by name.

#pragma once

#include "bench/load_settings.hpp"

namespace onetrip::bench {

enum class figure : std::uint8_t { rate, p50, p99, stall };

enum class victim : std::uint8_t {
  none,
  /// The rival's leader; of ours, the node that the client uses.
  busiest,
  /// A node that no client uses.
  bystander,
};

enum class rival : std::uint8_t { none, etcd, zookeeper, redis };

struct scenario {
  std::string name;
  /// The load that this one varies; empty if none.
  std::string base = {};
  std::string description = {};
  /// What the load is there to show.
  figure headline = figure::rate;
  rival against = rival::etcd;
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
  bool checks_history = false;
  /// Of the operations in flight, those on one connection; only against Redis.
  std::uint64_t pipeline = 1;

  /// Then the client of both sides is redis-benchmark, at one node.
  bool uses_redis_port() const { return against == rival::redis; }
};

const std::vector<scenario>& all_scenarios();

/// From names of loads and of groups, with commas. Throws `cli::usage_error`.
std::vector<scenario> pick_scenarios(std::string_view list);

/// A table of all loads and groups.
std::string scenario_list();

} // namespace onetrip::bench
