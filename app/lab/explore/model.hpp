#pragma once

#include "actors/protocol/algorithms.hpp"
#include "app/lab/explore/history_cache.hpp"
#include "app/lab/explore/step_cache.hpp"

#include <span>

namespace onetrip::explore {

/// A case to explore. As in an experiment, any writer may do the next write and any reader the
/// next read.
struct exploration {
  register_options options;
  std::uint32_t writes = 0;
  std::uint32_t reads = 0;
  /// At most this many, of any process, between steps or within any broadcast.
  std::size_t crashes = 0;
  /// Any of a crashed process's messages in flight may be lost.
  bool is_lossy = false;
  protocol_factory make = make_protocol;
  /// Off only to test that this reduction of `model` loses nothing.
  bool drops_idle_messages = true;
};

/// One transition of the whole system.
struct action {
  enum class type : std::uint8_t { write, read, deliver, lose, crash };

  type what{};
  process_id process{};
  /// The message, or the number of the value to write.
  std::uint32_t subject = 0;
  /// What the protocol did; null for a loss or a plain crash.
  const step_cache::step* step = nullptr;
  /// The messages that left.
  std::vector<step_cache::message_id> sent = {};
  /// The process crashed while it was sending.
  bool is_cut_short = false;
};

/// The system as a graph. A state is its history, each process's state, and the sorted messages in
/// flight.
///
/// Two reductions lose no history. A message that would change nothing is dropped at once: what a
/// process knows only grows, so it would change nothing later. And processes that only read are
/// alike, so they begin their first reads in the order of their ids.
class model {
public:
  using state = std::span<const std::uint32_t>;
  using visitor = std::function<void(const action&, state)>;

  explicit model(exploration plan);

  std::vector<std::uint32_t> initial_state();

  /// Always in the same order. What the visitor gets is valid only during its call.
  void for_each_successor(state current, const visitor& visit);

  const history_cache::entry& history_in(state current) const { return histories_[current[0]]; }

  /// The live processes whose operations can never end, since no message is left.
  std::vector<process_id> stuck_in(state current) const;

  const step_cache::envelope& message(step_cache::message_id id) const { return steps_[id]; }

  std::size_t writers() const { return plan_.options.writers; }
  std::size_t histories() const { return histories_.size(); }
  std::size_t bytes() const { return steps_.bytes() + histories_.bytes(); }

private:
  static constexpr step_cache::local_id crashed = ~0U;

  void invoke(state current, process_id process, const visitor& visit);
  void take_step(state current, history_cache::history_id history, const visitor& visit);
  void cut_step_short(state current, history_cache::history_id history, const visitor& visit);
  void emit(state current, history_cache::history_id history, const visitor& visit);
  bool may_crash(state current) const;
  void begin(action::type what, process_id process, std::uint32_t subject = 0,
             const step_cache::step* step = nullptr);

  state locals_of(state current) const { return current.subspan(1, plan_.options.processes); }
  state in_flight(state current) const { return current.subspan(1 + plan_.options.processes); }

  exploration plan_;
  step_cache steps_;
  history_cache histories_;
  /// Reused, since there are tens of millions of transitions.
  action action_;
  std::vector<std::uint32_t> next_;
};

} // namespace onetrip::explore
