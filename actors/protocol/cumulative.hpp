#pragma once

#include "actors/protocol/known_versions.hpp"
#include "actors/protocol/outbox.hpp"

namespace onetrip {

/// Figure 2 with cumulative acknowledgements: holding a version vouches for all older ones. That
/// bounds the state by n, allows several writers, and lets a read ignore STATEs that are ahead.
class cumulative {
public:
  enum class ownership : std::uint8_t { single_writer, shared };

  cumulative(const membership& members, ownership mode)
    : members_(members), mode_(mode), known_(members) {}

  void write(operation_id operation, const value& v, outbox& out);
  void read(operation_id operation, outbox& out);

  /// In the place of lines 7 to 11.
  void on_write(const write_message& message, outbox& out);

  /// In the place of line 12.
  void on_read(const read_message& message, outbox& out) const;

  /// First as a WRITE, then as an answer to its round.
  void on_state(const state_message& message, outbox& out);

  effect abandon(operation_id operation);

  auto operator<=>(const cumulative&) const = default;

private:
  /// A shared write that has no version yet.
  struct waiting_query {
    operation_id operation;
    round_id round;
    quorum states;
    onetrip::value value;

    auto operator<=>(const waiting_query&) const = default;
  };

  struct waiting_write {
    operation_id operation;
    onetrip::version version;

    auto operator<=>(const waiting_write&) const = default;
  };

  struct waiting_read {
    operation_id operation;
    round_id round;
    /// The senders of STATEs that are no newer than the stable version.
    quorum covered;
    /// The other STATEs, sorted. They count once the stable version catches up.
    std::vector<std::pair<version, process_id>> ahead;

    auto operator<=>(const waiting_read&) const = default;
  };

  round_id broadcast_read(operation_kind purpose, outbox& out);
  void write_next_version(operation_id operation, const value& v, outbox& out);
  void learn(const write_message& message, outbox& out);
  void note_state(const state_message& message, outbox& out);
  void end_waits(outbox& out);

  membership members_;
  ownership mode_;
  version newest_;
  value newest_value_;
  known_versions known_;
  std::uint64_t rounds_ = 0;
  std::vector<waiting_query> queries_;
  std::vector<waiting_write> writes_;
  std::vector<waiting_read> reads_;
};

} // namespace onetrip
