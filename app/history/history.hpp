// This folder reads histories and judges them.
//
// A history as the checker sees it. Nothing here is shared with the protocols that it judges.

#pragma once

#include "actors/text/text_error.hpp"
#include "app/history/dictionary.hpp"

#include <deque>

namespace onetrip::history {

enum class function : std::uint8_t { read, write, cas };

/// Jepsen's types of completion. An operation that never ends is `info`.
enum class outcome : std::uint8_t { ok, fail, info };

constexpr std::string_view name_of(function f) {
  if (f == function::cas)
    return "cas";
  return f == function::read ? "read" : "write";
}

constexpr std::string_view name_of(outcome type) {
  if (type == outcome::ok)
    return "ok";
  return type == outcome::fail ? "fail" : "info";
}

/// Counted from 1. Lines are in the order in which their events happened.
using line_number = std::uint64_t;

struct operation {
  /// A line, unless the history `counts_events`.
  line_number invoked = 0;
  /// 0 if it never ended.
  line_number ended = 0;
  symbol process{};
  symbol key{};
  /// What was written or read; null is "absent".
  symbol value{};
  /// What a compare-and-set must find.
  symbol expected{};
  function f = function::read;
  outcome type = outcome::info;
};

struct history {
  /// In the order of invocation.
  std::vector<operation> operations;
  dictionary processes;
  dictionary keys;
  dictionary values;
  /// What each key holds before its first write.
  symbol initial = symbol::null;
  /// A read of null passes in any state, as Knossos has it. Otherwise it means "absent".
  bool null_reads_pass = false;
  /// Where events share a line, lines cannot order them. Operations then begin and end at the
  /// numbers of their events, from 1, and this has each event's line.
  std::deque<line_number> event_lines;
  /// What the reader passed over or had to assume.
  std::vector<std::string> warnings;

  bool counts_events() const { return !event_lines.empty(); }

  /// For an operation's `invoked` or `ended`.
  line_number line_of(line_number moment) const {
    return counts_events() && moment > 0 ? event_lines.at(moment - 1) : moment;
  }

  std::size_t bytes() const {
    return operations.size() * sizeof(operation) + processes.bytes() + keys.bytes() + values.bytes()
           + event_lines.size() * sizeof(line_number);
  }
};

/// Input that is no history.
using format_error = text_error;

} // namespace onetrip::history
