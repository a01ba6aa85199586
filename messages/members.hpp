// Who a cluster's nodes are, and who they are to become.

#pragma once

#include "messages/standing.hpp"

#include <algorithm>
#include <chrono>
#include <string>

namespace onetrip {

/// Drawn for each change of members. 0 stands for a cluster's first start.
using change_id = std::uint64_t;

struct member {
  /// It is in the versions that the node writes, so it never changes and is never used again.
  process_id id{};
  std::string name;
  /// For those whose cluster file does not name it.
  std::string address = {};
  /// The one that counted when the epoch began. 0 if there was none, and in the first epoch.
  store_id store = 0;
  change_id joined_by = 0;

  bool operator==(const member&) const = default;
};
ONETRIP_FIELDS(member, x.id, x.name, x.address, x.store, x.joined_by)

struct configuration {
  /// Counts the changes of members.
  std::uint64_t epoch = 0;
  /// In the order of their names. Links, rosters and quorums know a node by its *place* here.
  std::vector<member> members = {};
  /// For the next node that joins.
  process_id next_id{};
  change_id change = 0;
  /// The names of all nodes that have left, in order. Their registers are shared for good.
  std::vector<std::string> former = {};

  /// A cluster's first: its ids are the places among the sorted names.
  static configuration of_founders(const std::vector<std::string>& sorted_names) {
    configuration first{0, {}, process_at(sorted_names.size())};
    for (const auto& name : sorted_names)
      first.members.push_back({process_at(first.members.size()), name});
    return first;
  }

  std::vector<std::string> names() const {
    std::vector<std::string> result;
    result.reserve(members.size());
    for (const auto& each : members)
      result.push_back(each.name);
    return result;
  }

  /// Null for a name that is no member's.
  const member* find(std::string_view name) const {
    const auto found = std::ranges::find(members, name, &member::name);
    return found != members.end() ? &*found : nullptr;
  }

  process_id place_of(const member& found) const {
    return process_at(static_cast<std::size_t>(&found - members.data()));
  }

  bool has_left(const std::string& name) const { return std::ranges::binary_search(former, name); }

  /// What two peers must agree on, which is little enough for a hello.
  configuration outline() const {
    auto result = of_founders(names());
    result.epoch = epoch;
    result.change = change;
    return result;
  }

  bool operator==(const configuration&) const = default;
};
ONETRIP_FIELDS(configuration, x.epoch, x.members, x.next_id, x.change, x.former)

/// What a store knows of the members. Its bytes are on disk.
struct member_state {
  configuration current = {};
  /// The latest that has been decided. The store is then *sealed*: it takes no more part in its
  /// epoch.
  std::optional<configuration> successor = std::nullopt;

  bool operator==(const member_state&) const = default;
};
ONETRIP_FIELDS(member_state, x.current, x.successor)

/// The value of a hidden register, which only a compare-and-set changes. Its bytes are on disk.
struct change_plan {
  configuration to = {};
  era_id era = 0;
  /// Until then the new members only copy, and it can be called off.
  bool is_decided = false;
  /// For so long, a node lets the others finish their operations before it seals its store.
  std::chrono::microseconds patience{};

  bool operator==(const change_plan&) const = default;
};
ONETRIP_FIELDS(change_plan, x.to, x.era, x.is_decided, x.patience)

} // namespace onetrip
