// What clients and nodes alike must know of each kind of request.

#pragma once

#include "actors/membership/epochs.hpp"
#include "actors/membership/names.hpp"
#include "messages/payload.hpp"

namespace onetrip {

inline std::string fault_in_size(std::size_t bytes) {
  if (bytes > max_value_bytes)
    return "a value may have at most " + std::to_string(max_value_bytes) + " bytes (4 MiB)";
  return {};
}

inline std::string fault_in_lifetime(std::chrono::milliseconds term) {
  return term.count() < 1 || term > max_lifetime ? "a lifetime must be from 1ms to 1000 years" : "";
}

/// Each of these gives why no node would take the request; empty if it is valid.
inline std::string fault_in(const read_name& read, const owner_names& owners) {
  return fault_in_register_name(read.name, owners);
}

inline std::string fault_in(const write_name& write, const owner_names& owners) {
  if (auto fault = fault_in_size(write.value.size()); !fault.empty())
    return fault;
  if (write.lifetime && !write.value.bytes())
    return "a deletion has no lifetime";
  if (auto fault = write.lifetime ? fault_in_lifetime(write.lifetime->term) : ""; !fault.empty())
    return fault;
  return fault_in_register_name(write.name, owners);
}

inline std::string fault_in(const update_name& request, const owner_names& owners) {
  const auto& [condition, change, life] = request.update;
  const auto largest = std::max(payload_of(condition).bytes, payload_of(change).bytes);
  if (auto fault = fault_in_size(largest); !fault.empty())
    return fault;
  const auto* renewal = std::get_if<update::live_for>(&life);
  if (auto fault = renewal != nullptr ? fault_in_lifetime(renewal->term) : ""; !fault.empty())
    return fault;
  return fault_in_register_name(request.name, owners);
}

inline std::string fault_in(const watch_prefix& watch, const owner_names& /*owners*/) {
  if (std::max(watch.prefix.size(), watch.from.listed_through.value_or("").size()) > max_name_bytes)
    return "a prefix may have at most " + std::to_string(max_name_bytes) + " bytes";
  return {};
}

inline std::string fault_in(const watch_name& watch, const owner_names& owners) {
  return fault_in_register_name(watch.name, owners);
}

inline std::string fault_in(const read_names& reads, const owner_names& owners) {
  if (reads.names.empty() || reads.names.size() > max_page_names)
    return "a read in order takes 1 to " + std::to_string(max_page_names) + " names";
  for (const auto& name : reads.names)
    if (auto fault = fault_in_register_name(name, owners); !fault.empty())
      return fault;
  return {};
}

inline std::string fault_in(const list_names& list, const owner_names& /*owners*/) {
  if (list.range.limit == 0 || list.range.limit > max_page_names)
    return "a page's limit must be 1 to " + std::to_string(max_page_names) + " names";
  if (std::max(list.range.prefix.size(), list.range.after.size()) > max_name_bytes)
    return "a prefix, or the name to list after, may have at most " + std::to_string(max_name_bytes)
           + " bytes";
  return {};
}

inline std::string fault_in(const swap_plan& swap, const owner_names& /*owners*/) {
  return swap.next && !is_well_formed(swap.next->to) ? "the plan makes no sense" : "";
}

inline std::string fault_in(const client_request& request, const owner_names& owners) {
  if (request.timeout <= std::chrono::nanoseconds::zero())
    return "a timeout must be above zero";
  return std::visit([&](const auto& body) { return fault_in(body, owners); }, request.body);
}

/// Such a request must not be repeated unless it is known to have had none.
inline bool has_effect(const request_body& request) {
  return std::holds_alternative<write_name>(request) || std::holds_alternative<update_name>(request)
         || std::holds_alternative<swap_plan>(request);
}

/// It may wait for as long as nothing is written.
inline bool is_watch(const request_body& request) {
  return std::holds_alternative<watch_name>(request)
         || std::holds_alternative<watch_prefix>(request);
}

/// No node may carry it out while one may still run release 0.1.0.
inline bool needs_format_2(const request_body& request) {
  const auto* write = std::get_if<write_name>(&request);
  return (write != nullptr && write->lifetime) || std::holds_alternative<update_name>(request)
         || std::holds_alternative<watch_prefix>(request)
         || std::holds_alternative<swap_plan>(request);
}

/// A node of release 0.1.0 cannot even be asked.
inline bool needs_wire_2(const request_body& request) {
  const auto* reads = std::get_if<read_names>(&request);
  return needs_format_2(request) || (reads != nullptr && reads->wants_readings);
}

/// The node that alone may carry out a valid request, if there is only one.
inline std::optional<process_id> required_node(const request_body& request,
                                               const configuration& members) {
  const auto* write = std::get_if<write_name>(&request);
  const auto owner = write != nullptr ? owner_of(write->name) : std::nullopt;
  const auto* found = owner ? members.find(*owner) : nullptr;
  if (found == nullptr || members.has_left(found->name))
    return std::nullopt;
  return members.place_of(*found);
}

/// How many operations on registers it may come to.
inline std::size_t operations_in(const request_body& request) {
  if (const auto* reads = std::get_if<read_names>(&request))
    return reads->names.size();
  const auto* list = std::get_if<list_names>(&request);
  return list != nullptr ? list->range.limit : 1;
}

} // namespace onetrip
