#include "bench/etcd/scenarios.hpp"

#include "app/cli/values.hpp"
#include "app/text/quoting.hpp"
#include "app/text/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>

namespace onetrip::bench {
namespace {

struct scenario_group {
  std::string_view name;
  std::vector<std::string_view> members;
};

const std::vector<scenario_group>& scenario_groups() {
  static const std::vector<scenario_group> groups{
    {"headline",
     {"writes-1", "reads-1", "writes-512", "more-keys-writes", "ttl-writes", "reads-512",
      "more-keys-reads", "large-writes", "no-kill", "kill", "kill-zookeeper", "redis-get",
      "redis-set", "updates-1", "updates-512", "count-64", "updates-kill"}},
    {"links", {"far-reads", "far-writes", "far-owned-writes"}},
    {"keys", {"reads-512", "more-keys-reads", "writes-512", "more-keys-writes"}},
    {"redis", {"redis-get", "redis-set", "redis-get-1x1", "redis-get-1x64", "redis-get-8x64"}},
    {"updates",
     {"updates-512", "count-64", "updates-1", "updates-kill", "writes-512", "ttl-writes"}}};
  return groups;
}

std::vector<scenario> mixes_by_depth() {
  struct mix {
    std::string_view name;
    std::string_view description;
    double read_share;
  };
  std::vector<scenario> list;
  for (const auto& each : {mix{"reads", "only reads", 1}, mix{"mixed", "95% reads", 0.95},
                           mix{"writes", "only writes", 0}}) {
    for (const std::uint64_t clients : {1U, 64U, 512U}) {
      auto& made = list.emplace_back(scenario{fmt::format("{}-{}", each.name, clients)});
      made.description = fmt::format("{}, {} in flight", each.description, clients);
      made.headline = clients == 1 ? figure::p50 : figure::rate;
      made.load.clients = clients;
      made.load.read_share = each.read_share;
    }
  }
  return list;
}

scenario& add_variant(std::vector<scenario>& list, const char* name, const char* base,
                      std::string description) {
  auto made = *std::ranges::find(list, base, &scenario::name);
  made.name = name;
  made.base = base;
  made.description = std::move(description);
  return list.emplace_back(std::move(made));
}

void add_redis_scenarios(std::vector<scenario>& list) {
  const auto add = [&](const char* name, const char* base, std::uint64_t pipeline,
                       const char* description) {
    auto& made = add_variant(list, name, base, description);
    made.against = rival::redis;
    made.headline = figure::rate;
    made.pipeline = pipeline;
  };
  add("redis-get", "reads-64", 1, "GET at the Redis port, 64 connections, no pipeline");
  add("redis-set", "writes-64", 1, "SET at the Redis port, 64 connections, no pipeline");
  add("redis-get-1x1", "reads-1", 1, "GET at the Redis port, 1 connection, no pipeline");
  add("redis-get-1x64", "reads-64", 64, "GET at the Redis port, 1 connection, 64 deep");
  add("redis-get-8x64", "reads-512", 64, "GET at the Redis port, 8 connections, 64 deep");
}

void add_update_scenarios(std::vector<scenario>& list) {
  const auto add = std::bind_front(add_variant, std::ref(list));
  const auto hold_conditions = [](scenario& plan) {
    plan.load.cas_share = 1;
    plan.load.is_disjoint = true;
  };
  hold_conditions(add("updates-1", "writes-1", "compare-and-sets that hold, 1 in flight"));
  hold_conditions(add("updates-512", "writes-512", "compare-and-sets that hold, 512 in flight"));

  auto& count = add("count-64", "hot-key-writes",
                    "counting on one key, 64 clients at all nodes; etcd compares revisions");
  count.load.adds = count.is_spread = true;
  count.load.fills = false;

  // An exchange cannot lose a race, so a node's clients wait only while that node is stalled.
  auto& calm = add("updates-no-kill", "no-kill",
                   "exchanges on one key, 64 clients at all nodes; the stall is the worst node's");
  calm.load.read_share = 0;
  calm.load.exchange_share = 1;
  calm.load.keys = 1;
  calm.is_spread = true;
  add("updates-kill", "updates-no-kill",
      "exchanges on one key at all nodes, the leader or busiest killed; the worst other's stall")
    .kills = victim::busiest;
}

std::vector<scenario> make_scenarios() {
  auto list = mixes_by_depth();
  const auto vary = [&](const char* name, const char* base, const char* difference) -> scenario& {
    const auto& usual = std::ranges::find(list, base, &scenario::name)->description;
    return add_variant(list, name, base, fmt::format("{}, {}", usual, difference));
  };
  vary("hot-key", "mixed-64", "one key").load.keys = 1;
  vary("hot-key-writes", "writes-64", "one key").load.keys = 1;
  vary("more-keys-reads", "reads-512", "100,000 keys").load.keys = 100'000;
  vary("more-keys-writes", "writes-512", "100,000 keys").load.keys = 100'000;
  vary("large-values", "mixed-64", "64 KiB values").load.value_bytes = 65'536;
  vary("large-writes", "writes-64", "64 KiB values").load.value_bytes = 65'536;
  vary("owned-writes-1", "writes-1", "owned names").is_owned = true;
  vary("owned-writes-64", "writes-64", "owned names").is_owned = true;
  vary("five-nodes", "mixed-64", "five nodes").nodes = 5;
  vary("tls", "mixed-64", "TLS").has_tls = true;

  auto& paced = vary("fixed-rate", "mixed-512", "2,000 due a second");
  paced.load.rate = 2000;
  paced.headline = figure::p99;

  // etcd's client holds a write to a dead leader until its timeout, so a short one helps it.
  auto& calm = vary("no-kill", "mixed-64", "a short timeout, the rival's client at all nodes");
  calm.load.timeout = std::chrono::milliseconds{500};
  calm.headline = figure::stall;
  vary("kill", "no-kill", "the leader or the client's node killed").kills = victim::busiest;
  vary("kill-zookeeper", "kill", "against ZooKeeper").against = rival::zookeeper;
  auto& bystander = vary("kill-bystander", "mixed-64", "an unused node killed");
  bystander.headline = figure::stall;
  bystander.kills = victim::bystander;

  vary("far-reads", "reads-1", "slow links").has_slow_links = true;
  vary("far-writes", "writes-1", "slow links").has_slow_links = true;
  vary("far-owned-writes", "far-writes", "owned names").is_owned = true;

  add_redis_scenarios(list);
  add_update_scenarios(list);
  auto& mortal = vary("ttl-writes", "writes-512", "each with a lifetime of an hour");
  mortal.load.lifetime = std::chrono::hours{1};
  mortal.against = rival::none;

  auto& recorded = vary("history", "mixed-512", "at all nodes, recorded and checked");
  recorded.checks_history = recorded.is_spread = true;
  recorded.against = rival::none;
  return list;
}

} // namespace

const std::vector<scenario>& all_scenarios() {
  static const auto list = make_scenarios();
  return list;
}

std::vector<scenario> pick_scenarios(std::string_view list) {
  std::vector<scenario> picked;
  const auto pick = [&](std::string_view name) {
    const auto found = std::ranges::find(all_scenarios(), name, &scenario::name);
    if (found == all_scenarios().end())
      throw cli::usage_error{"there is no load '" + text::excerpt(name) + "'; see --list"};
    if (std::ranges::count(picked, name, &scenario::name) == 0)
      picked.push_back(*found);
  };
  for (const auto name : cli::split_list(list)) {
    const auto group = std::ranges::find(scenario_groups(), name, &scenario_group::name);
    if (name == "all")
      std::ranges::for_each(all_scenarios(), pick, &scenario::name);
    else if (group != scenario_groups().end())
      std::ranges::for_each(group->members, pick);
    else
      pick(name);
  }
  return picked;
}

std::string scenario_list() {
  text::table loads{"ll"};
  for (const auto& each : all_scenarios())
    loads.add({each.name, each.description});
  text::table groups{"ll"};
  for (const auto& each : scenario_groups())
    groups.add({std::string{each.name}, fmt::to_string(fmt::join(each.members, ", "))});
  groups.add({"all", "every load"});
  return fmt::format("Loads, by default on three nodes with 1,000 shared keys and 64-byte values:\n"
                     "{}\nGroups:\n{}",
                     loads.render("  "), groups.render("  "));
}

} // namespace onetrip::bench
