#pragma once

#include "messages/cluster.hpp"
#include "onetrip/errc.hpp"
#include "onetrip/limits.hpp"

#include <algorithm>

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

/// The node that alone may carry out a valid request, if there is only one.
inline std::optional<process_id> required_node(const named_request& request,
                                               const std::vector<std::string>& members) {
  const auto owner = owner_of(request.name);
  return request.kind == request_kind::write && owner ? find_member(members, *owner) : std::nullopt;
}

inline std::string fault_in_register_name(std::string_view name,
                                          const std::vector<std::string>& members) {
  if (name.empty() || name.size() > max_name_bytes)
    return "a register's name must have 1 to " + std::to_string(max_name_bytes) + " bytes";
  if (const auto owner = owner_of(name); owner && !find_member(members, *owner))
    return "the name is owned by '" + std::string{*owner} + "', which is no node of the cluster";
  return {};
}

inline std::string fault_in(const name_range& range) {
  if (range.limit == 0 || range.limit > max_page_names)
    return "a page's limit must be 1 to " + std::to_string(max_page_names) + " names";
  if (std::max(range.prefix.size(), range.after.size()) > max_name_bytes)
    return "a prefix, or the name to list after, may have at most " + std::to_string(max_name_bytes)
           + " bytes";
  return {};
}

/// Why no node would take a request; empty if it is valid.
inline std::string fault_in(const named_request& request, const std::vector<std::string>& members) {
  if (request.value.size() > max_value_bytes)
    return "a value may have at most " + std::to_string(max_value_bytes) + " bytes (4 MiB)";
  if (request.timeout <= std::chrono::nanoseconds::zero())
    return "a timeout must be above zero";
  if (request.kind > request_kind::list)
    return "no such kind of request";
  if (request.kind == request_kind::list)
    return fault_in(request.range);
  if (request.kind != request_kind::read_in_order)
    return fault_in_register_name(request.name, members);
  if (request.names.empty() || request.names.size() > max_page_names)
    return "a read in order takes 1 to " + std::to_string(max_page_names) + " names";
  for (const auto& name : request.names)
    if (auto fault = fault_in_register_name(name, members); !fault.empty())
      return fault;
  return {};
}

/// Of its names and its value.
inline std::size_t bytes_in(const named_request& request) {
  auto bytes = request.name.size() + request.value.size() + request.range.prefix.size()
               + request.range.after.size();
  for (const auto& name : request.names)
    bytes += name.size();
  return bytes;
}

inline std::size_t bytes_in(const named_reply& reply) {
  auto bytes = reply.cause.size() + reply.value.size() + reply.next.size();
  for (const auto& each : reply.values)
    bytes += each.size();
  for (const auto& name : reply.names)
    bytes += name.size();
  return bytes;
}

/// How many operations on registers it may come to.
inline std::size_t operations_in(const named_request& request) {
  return std::max({std::size_t{1}, request.names.size(), std::size_t{request.range.limit}});
}

inline named_reply failure(const named_request& request, errc code, std::string cause) {
  return {request.id, static_cast<std::uint8_t>(code), std::move(cause), {}, {}};
}

} // namespace onetrip
