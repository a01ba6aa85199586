#pragma once

#include "messages/cluster.hpp"
#include "onetrip/errc.hpp"
#include "onetrip/limits.hpp"

#include <algorithm>

namespace onetrip {

/// The "a" of "@a/load"; empty for a shared name.
inline std::optional<std::string_view> owner_of(std::string_view name) {
  const auto slash = name.find('/');
  if (!name.starts_with('@') || slash == std::string_view::npos)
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

/// The node that alone may carry out a valid request, if there is only one.
inline std::optional<process_id> required_node(const named_request& request,
                                               const std::vector<std::string>& members) {
  const auto owner = owner_of(request.name);
  return request.kind == request_kind::write && owner ? find_member(members, *owner) : std::nullopt;
}

/// Why no node would take a request; empty if it is valid.
inline std::string fault_in(const named_request& request, const std::vector<std::string>& members) {
  if (request.name.empty() || request.name.size() > max_name_bytes)
    return "a register's name must have 1 to " + std::to_string(max_name_bytes) + " bytes";
  if (request.value.size() > max_value_bytes)
    return "a value may have at most " + std::to_string(max_value_bytes) + " bytes (4 MiB)";
  if (request.timeout <= std::chrono::nanoseconds::zero())
    return "a timeout must be above zero";
  if (request.kind > request_kind::watch)
    return "no such kind of request";
  if (const auto owner = owner_of(request.name); owner && !find_member(members, *owner))
    return "the name is owned by '" + std::string{*owner} + "', which is no node of the cluster";
  return {};
}

inline named_reply failure(const named_request& request, errc code, std::string cause) {
  return {request.id, static_cast<std::uint8_t>(code), std::move(cause), {}, {}};
}

} // namespace onetrip
