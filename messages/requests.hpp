// What a client asks of a cluster's registers, and what it gets.
//
// A new kind of request takes a struct and a place in `request_body` here, its rules in
// membership/request_rules.hpp, a line in replica/request_table.cpp, and its call in the client. It
// does not compile until membership/access_rules.cpp says who may send it, and net/wire_1.cpp what
// becomes of it with an earlier release.

#pragma once

#include "messages/cluster.hpp"
#include "messages/members.hpp"
#include "messages/update_fields.hpp"
#include "onetrip/errc.hpp"

#include <chrono>

namespace onetrip {

struct failure {
  errc code{};
  std::string cause = {};
};
ONETRIP_FIELDS(failure, x.code, x.cause)

struct value_found {
  onetrip::version version;
  onetrip::value value;
  std::optional<onetrip::lifetime> lifetime = std::nullopt;
};
ONETRIP_FIELDS(value_found, x.version, x.value, x.lifetime)

inline reading reading_of(const value_found& found, era_id era) {
  reading result{found.value.copy(), std::nullopt, {found.version, era}};
  if (found.lifetime) {
    result.lifetime.emplace(found.lifetime->end);
    result.date = found.lifetime->date;
  }
  return result;
}

struct write_done {
  onetrip::version version;
};
ONETRIP_FIELDS(write_done, x.version)

/// Of the first so many names.
struct values_found {
  std::vector<value> values;
};
ONETRIP_FIELDS(values_found, x.values)

struct names_found {
  std::vector<std::string> names;
  /// The `after` of the next page; empty after the last.
  std::string next;
};
ONETRIP_FIELDS(names_found, x.names, x.next)

/// As `values_found`, with versions and lifetimes.
struct readings_found {
  std::vector<value_found> readings;
};
ONETRIP_FIELDS(readings_found, x.readings)

struct update_done {
  bool is_applied = false;
  value_found found;
  std::int64_t number = 0;
};
ONETRIP_FIELDS(update_done, x.is_applied, x.found, x.number)

/// How far a watch on a prefix has got. Only the start of a node that gave it can go on from there;
/// any other lists the names anew.
struct watch_position {
  std::uint64_t start = 0;
  change_number change = 0;
  /// While there is more to list.
  std::optional<std::string> listed_through = std::nullopt;
};
ONETRIP_FIELDS(watch_position, x.start, x.change, x.listed_through)

struct named_reading {
  std::string name;
  value_found found;
};
ONETRIP_FIELDS(named_reading, x.name, x.found)

struct changes_found {
  /// Each was read after the request came, and may be no news.
  std::vector<named_reading> entries;
  watch_position next;
  /// For a page of the list, which reaches from after this name to `next`. Other names there were
  /// absent.
  std::optional<std::string> listed_after = std::nullopt;
};
ONETRIP_FIELDS(changes_found, x.entries, x.next, x.listed_after)

/// Gives a `value_found`.
struct read_name {
  std::string name;
};
ONETRIP_FIELDS(read_name, x.name)

struct write_name {
  std::string name;
  /// Absent to delete.
  onetrip::value value;
  std::optional<update::live_for> lifetime = std::nullopt;
};
ONETRIP_FIELDS(write_name, x.name, x.value, x.lifetime)

struct update_name {
  std::string name;
  onetrip::update update;
};
ONETRIP_FIELDS(update_name, x.name, x.update)

/// A read that, if it finds the version `seen`, waits for a newer stable one.
struct watch_name {
  std::string name;
  version seen;
  /// That of the reply in which `seen` came.
  era_id era = 0;
  /// `seen` is a tombstone, so it is no news if the name has been forgotten.
  bool was_absent = false;
};
ONETRIP_FIELDS(watch_name, x.name, x.seen, x.era, x.was_absent)

/// As if one after the other.
struct read_names {
  std::vector<std::string> names;
  /// For a `readings_found`.
  bool wants_readings = false;
};
ONETRIP_FIELDS(read_names, x.names, x.wants_readings)

struct list_names {
  name_range range;
};
ONETRIP_FIELDS(list_names, x.range)

/// Gives a `changes_found`. Once all is listed, it waits for a change.
struct watch_prefix {
  std::string prefix;
  watch_position from = {};
};
ONETRIP_FIELDS(watch_prefix, x.prefix, x.from)

/// An operator's compare-and-set of the plan. Gives an `update_done`.
struct swap_plan {
  std::optional<change_plan> expected = std::nullopt;
  std::optional<change_plan> next = std::nullopt;
};
ONETRIP_FIELDS(swap_plan, x.expected, x.next)

/// A type's place in each of these is its number on the wire.
using request_body = std::variant<read_name, write_name, watch_name, read_names, list_names,
                                  update_name, watch_prefix, swap_plan>;
using reply_body = std::variant<failure, value_found, write_done, values_found, names_found,
                                readings_found, update_done, changes_found>;

struct client_request {
  request_body body;
  std::chrono::nanoseconds timeout{};
  /// Comes back in the reply.
  std::uint64_t id = 0;
  /// A client that can go elsewhere does not want a node without a majority to wait for one.
  bool is_impatient = false;
};
ONETRIP_FIELDS(client_request, x.body, x.timeout, x.id, x.is_impatient)

struct client_reply {
  reply_body body;
  std::uint64_t id = 0;
  /// In which its versions count.
  era_id era = 0;
};
ONETRIP_FIELDS(client_reply, x.body, x.id, x.era)

/// What a client has for one node at one moment, and the other way round.
struct request_batch {
  std::vector<client_request> entries;
};
ONETRIP_FIELDS(request_batch, x.entries)

struct reply_batch {
  std::vector<client_reply> entries;
};
ONETRIP_FIELDS(reply_batch, x.entries)

} // namespace onetrip
