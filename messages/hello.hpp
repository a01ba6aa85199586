// How nodes and clients introduce themselves.

#pragma once

#include "messages/members.hpp"

namespace onetrip {

/// The first message in each direction of a link. A client gets another whenever the members
/// change.
struct hello {
  std::string cluster;
  /// An outline, except to a client. That gets one with no members from a store that is empty.
  onetrip::configuration configuration;
  /// Empty from a client.
  std::string from;
  /// A client that knows only an address leaves it empty.
  std::string to;
  /// Of the sender's onetrip, for people.
  std::string release;
  format_number known_format = first_format;
  /// The link is for messages/handover.hpp alone.
  bool is_for_handover = false;
  /// To a client: those who are planned or decided to be the next members.
  std::vector<member> coming = {};
};
ONETRIP_FIELDS(hello, x.cluster, x.configuration, x.from, x.to, x.release, x.known_format,
               x.is_for_handover, x.coming)

} // namespace onetrip
