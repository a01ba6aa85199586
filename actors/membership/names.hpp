#pragma once

#include "messages/members.hpp"
#include "onetrip/limits.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace onetrip {

/// The "a" of "@a/load"; empty for a shared name.
inline std::optional<std::string_view> owner_of(std::string_view name) {
  const auto slash = name.starts_with('@') ? name.find('/') : std::string_view::npos;
  if (slash == std::string_view::npos)
    return std::nullopt;
  return name.substr(1, slash - 1);
}

inline std::optional<process_id> find_member(const std::vector<std::string>& members,
                                             std::string_view name) {
  const auto found = std::ranges::find(members, name);
  if (found == members.end())
    return std::nullopt;
  return process_at(static_cast<std::size_t>(found - members.begin()));
}

/// The nodes whose names may follow an "@". With none, any may.
using owner_names = std::vector<std::string>;

owner_names owners_among(const auto& members, owner_names former = {}) {
  for (const auto& each : members)
    former.push_back(each.name);
  return former;
}

inline owner_names owners_in(const configuration& members) {
  return owners_among(members.members, members.former);
}

/// Empty if a register can have this name.
inline std::string fault_in_register_name(std::string_view name, const owner_names& owners) {
  if (name.empty() || name.size() > max_name_bytes)
    return "a register's name must have 1 to " + std::to_string(max_name_bytes) + " bytes";
  if (const auto owner = owner_of(name); owner && !owners.empty() && !find_member(owners, *owner))
    return "the name is owned by '" + std::string{*owner} + "', which is no node of the cluster";
  return {};
}

} // namespace onetrip
