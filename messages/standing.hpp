// What a node knows of the cluster's stores. It is kept on disk, and told to each peer.

#pragma once

#include "messages/field_list.hpp"

#include <optional>
#include <vector>

namespace onetrip {

/// Drawn when a store is made. 0 stands for none.
using store_id = std::uint64_t;

/// Counts the changes of a store's registers from 1.
using change_number = std::uint64_t;

/// Versions mean something only within one era. 0 stands for none.
using era_id = std::uint64_t;

/// A cluster's life from its first start, or from an accepted loss, to the next accepted loss.
struct era {
  era_id id = 0;
  era_id parent = 0;
  /// 1 from a first start, and higher after each accepted loss.
  std::uint64_t generation = 0;
  /// The stores that it began with, by node; 0 for a node that was absent.
  std::vector<store_id> founders = {};

  bool operator==(const era&) const = default;
};
ONETRIP_FIELDS(era, x.id, x.parent, x.generation, x.founders)

enum class store_phase : std::uint8_t {
  /// It has taken no register yet, so it can join any era.
  empty,
  /// It counts in no quorum.
  copying,
  whole,
};

struct retired_store {
  process_id node{};
  store_id store = 0;

  bool operator==(const retired_store&) const = default;
};
ONETRIP_FIELDS(retired_store, x.node, x.store)

/// Of a store. A release that knows only an earlier one cannot open it, and is no longer a peer.
using format_number = std::uint8_t;

/// A new store has this one, so that its node can go back for as long as the others can.
inline constexpr format_number first_format = 1;
inline constexpr format_number newest_format = 2;

/// Drawn at each start of a store, and mostly higher for a later one. 0 stands for none.
using start_id = std::uint64_t;

/// A copy of a folder has the starts of its original, and goes on with others.
struct store_start {
  /// The store's last change before it.
  change_number after = 0;
  start_id id = 0;

  bool operator==(const store_start&) const = default;
};
ONETRIP_FIELDS(store_start, x.after, x.id)

/// The changes of a store that have arrived: all up to one, which the start `maker` made.
struct arrived_changes {
  change_number through = 0;
  start_id maker = 0;

  bool operator==(const arrived_changes&) const = default;
};
ONETRIP_FIELDS(arrived_changes, x.through, x.maker)

/// Counts the rounds in which the nodes forget; see protocol/sweep_rules.hpp.
using sweep_number = std::uint64_t;

struct entered_sweep {
  sweep_number number = 0;
  /// The store's last change by then, whose record may be forgotten later.
  change_number after = 0;

  bool operator==(const entered_sweep&) const = default;
};
ONETRIP_FIELDS(entered_sweep, x.number, x.after)

struct sweep_progress {
  /// Its operations from before the sweep have ended, and made no later change than this.
  std::optional<change_number> mark = std::nullopt;
  /// It has all peers' changes on its disk, up to their marks.
  bool has_passed = false;
};
ONETRIP_FIELDS(sweep_progress, x.mark, x.has_passed)

struct standing {
  store_phase phase = store_phase::empty;
  onetrip::era era = {};
  /// The store that it is linked to for each node, its own included.
  std::vector<store_id> roster = {};
  /// It refuses these. Oldest first.
  std::vector<retired_store> retired = {};
  format_number format = first_format;
  /// The latest, oldest first. Format 1 does not keep them.
  std::vector<store_start> starts = {};
  /// Until it is whole, the sweep in which it began to copy.
  entered_sweep sweep = {};

  bool operator==(const standing&) const = default;
};
ONETRIP_FIELDS(standing, x.phase, x.era, x.roster, x.retired, x.format, x.starts, x.sweep)

/// The process behind a node's link to another.
struct linked_process {
  /// None if there is no link, or its store is not the roster's.
  store_start start = {};
  /// It has answered since that other start of its store was heard of, so both have run at once.
  start_id outlived = 0;

  bool operator==(const linked_process&) const = default;
};
ONETRIP_FIELDS(linked_process, x.start, x.outlived)

/// The first message after the hellos, and sent again whenever it changes. Its standing is on disk,
/// but perhaps for the last start.
struct stamp {
  onetrip::standing standing;
  /// A copy of the sender is complete once it has come this far.
  change_number last_change = 0;
  /// From the receiver's store on the sender's roster.
  arrived_changes received = {};
  /// It asks for the later ones.
  bool is_listening = false;
  /// The newest that the sender's release knows.
  format_number known_format = first_format;
  /// Its store is new, and cannot take the place of another yet.
  bool is_candidate = false;
  /// By node.
  std::vector<linked_process> links = {};
  /// It wants a stamp with this `answer`, to know that the receiver lives.
  std::uint64_t question = 0;
  std::uint64_t answer = 0;
  /// This start must stop, since another process runs as its node.
  start_id dismissed = 0;
  sweep_progress sweep = {};
  /// It knows that the members change, and has no operation open.
  bool has_finished = false;
};
ONETRIP_FIELDS(stamp, x.standing, x.last_change, x.received, x.is_listening, x.known_format,
               x.is_candidate, x.links, x.question, x.answer, x.dismissed, x.sweep, x.has_finished)

} // namespace onetrip
