// How nodes and clients introduce themselves.

#pragma once

#include "messages/standing.hpp"

#include <string>
#include <vector>

namespace onetrip {

struct member {
  /// It is in the versions that the node writes, so it never changes and is never used again.
  process_id id{};
  std::string name;

  bool operator==(const member&) const = default;
};
ONETRIP_FIELDS(member, x.id, x.name)

/// Who the nodes are.
struct configuration {
  /// Counts the changes of members.
  std::uint64_t epoch = 0;
  std::vector<member> members = {};
  /// For the next node that joins.
  process_id next_id{};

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

  bool operator==(const configuration&) const = default;
};
ONETRIP_FIELDS(configuration, x.epoch, x.members, x.next_id)

/// The first message in each direction of a link.
struct hello {
  std::string cluster;
  onetrip::configuration configuration;
  /// Empty from a client.
  std::string from;
  std::string to;
  /// Of the sender's onetrip, for people.
  std::string release;
  format_number known_format = first_format;
};
ONETRIP_FIELDS(hello, x.cluster, x.configuration, x.from, x.to, x.release, x.known_format)

} // namespace onetrip
