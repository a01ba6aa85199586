#pragma once

#include "onetrip/message_trace.hpp"
#include "onetrip/value.hpp"

#include <chrono>
#include <vector>

namespace onetrip {

enum class operation_outcome : std::uint8_t {
  completed,
  /// Its process was already dead.
  never_begun,
  /// Its process crashed, and it had no effect.
  failed,
  /// Its process crashed, and it may take effect.
  unknown,
  /// Its process lives, but it never ended.
  stuck,
};

/// When the supervisor saw something happen.
struct moment {
  /// Counts invocations and ends from 0. It orders them even where their times are equal.
  std::uint64_t position = 0;
  /// Since the start of the run.
  std::chrono::nanoseconds time{};
};

struct operation_record {
  process_id process{};
  operation_kind kind{};
  operation_outcome outcome = operation_outcome::stuck;
  /// What was written or read.
  onetrip::value value;
  moment invoked;
  /// The end of the run for a stuck operation.
  moment ended;

  std::chrono::nanoseconds duration() const { return ended.time - invoked.time; }
};

struct crash_record {
  process_id victim{};
  std::chrono::nanoseconds time{};
  std::uint64_t sends = 0;
  /// How many copies of its last broadcast the crash kept from leaving.
  std::uint64_t unsent_copies = 0;
};

/// What happened in one run.
struct run_record {
  /// In the order of invocation.
  std::vector<operation_record> operations;
  /// In the order in which they happened.
  std::vector<crash_record> crashes;
  std::uint64_t messages_for_writes = 0;
  std::uint64_t messages_for_reads = 0;
  /// Empty unless it was asked for.
  message_trace trace;
};

} // namespace onetrip
