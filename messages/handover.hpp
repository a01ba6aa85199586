// What nodes send to each other across epochs, and to the operator who changes the members. These
// go by name over links of their own, since the two ends may agree on nothing else.

#pragma once

#include "messages/cluster.hpp"
#include "messages/members.hpp"

namespace onetrip {

/// How far a node has got with its copy for a change.
struct copy_progress {
  change_id change = 0;
  std::uint8_t percent = 0;
  /// It has caught up with a majority of the old members, and reaches one of the new.
  bool is_ready = false;
};
ONETRIP_FIELDS(copy_progress, x.change, x.percent, x.is_ready)

/// How a node stands. Its members and its standing are on disk.
struct notice {
  std::string name;
  member_state members = {};
  onetrip::standing standing = {};
  change_number last_change = 0;
  std::vector<arrived_changes> received = {};
  /// What it holds of that register. It may be of an earlier epoch.
  std::optional<change_plan> plan = std::nullopt;
  version plan_version = {};
  copy_progress copy = {};
  bool is_serving = false;
};
ONETRIP_FIELDS(notice, x.name, x.members, x.standing, x.last_change, x.received, x.plan,
               x.plan_version, x.copy, x.is_serving)

/// An operator's, for a `notice`.
struct notice_request {};
ONETRIP_FIELDS(notice_request, )

/// Asks for the next page of a store.
struct page_request {
  /// The numbers mean nothing to another.
  store_id store = 0;
  change_number after = 0;
  /// The registers up to there have come as WRITEs, which leave out the acceptors' records.
  arrived_changes known = {};
};
ONETRIP_FIELDS(page_request, x.store, x.after, x.known)

struct handover_request {
  onetrip::notice notice;
  /// Comes back in the reply.
  std::uint64_t number = 0;
  std::optional<page_request> page = std::nullopt;
};
ONETRIP_FIELDS(handover_request, x.notice, x.number, x.page)

/// Records in the order of their last changes. The last page ends at the notice's `last_change`.
struct store_page {
  std::vector<write_entry> entries;
  change_number through = 0;
};
ONETRIP_FIELDS(store_page, x.entries, x.through)

struct handover_reply {
  onetrip::notice notice;
  std::uint64_t number = 0;
  std::optional<store_page> page = std::nullopt;
};
ONETRIP_FIELDS(handover_reply, x.notice, x.number, x.page)

} // namespace onetrip
