// This folder simulates a cluster: real cores on simulated links and disks, under random faults.

#pragma once

#include "app/lab/cluster_sim/operator_mistakes.hpp"

namespace onetrip::sim {

struct cluster_counters {
  link_counters links;
  client_counters clients;
  std::uint64_t restarts = 0;
  std::uint64_t lost_disks = 0;
  std::uint64_t former_disks = 0;
  std::uint64_t accepted_losses = 0;
  std::uint64_t upgrades = 0;
  std::uint64_t downgrades = 0;
  mistake_counters mistakes;
  change_counters changes;
  std::uint64_t hung_disks = 0;
  std::uint64_t narrow_links = 0;
  std::uint64_t lone_majorities = 0;
  std::uint64_t ties_broken = 0;
  std::uint64_t clock_jumps = 0;
  std::uint64_t collisions = 0;
  std::uint64_t expiries = 0;
  std::uint64_t forgotten = 0;
};

/// Runs a cluster's nodes through reads, writes, updates, lifetimes, watches and lists, while
/// links starve, narrow and break, operations time out, a minority of clocks jump, nodes crash, and
/// disks hang or are lost. In one run of four, more than t may be, and an operator accepts losses.
/// In one of three the nodes begin on the earlier release, and in half of those without such losses
/// an operator makes mistakes. With an odd seed the members change.
///
/// Now and then a majority of intact stores is left alone, and must finish a write within a bound.
/// At the end the faults stop, and every node must serve, every operation must end, every watch
/// must have the latest value, and the disks must agree.
///
/// Returns what went wrong; empty if nothing did. The result depends on the arguments alone.
std::string simulate_cluster(std::size_t nodes, std::uint64_t seed, cluster_counters& counters,
                             cluster_fault fault = cluster_fault::none);

} // namespace onetrip::sim
