#pragma once

#include "app/lab/explore/update_histories.hpp"
#include "app/lab/explore/update_steps.hpp"

#include <functional>
#include <span>

namespace onetrip::explore {

/// One transition of a system with updates.
struct update_action {
  enum class type : std::uint8_t { call, prepare, propose, deliver, write, give_up };

  type what{};
  process_id node{};
  /// The client that calls or gives up, or the message that is delivered or takes effect.
  std::uint32_t subject = 0;
  /// The answer to a proposal, if its proposer got it in the same transition.
  std::optional<update_steps::id> prompt_vote = std::nullopt;
  std::vector<update_steps::id> sent = {};
};

/// Real proposers and acceptors beside an atomic register of versions, as a graph. A state is its
/// history, the register, the ballots used, each node's state, and the sorted messages in flight.
///
/// A call begins with its first effect and returns with its last, since a history that is atomic
/// stays so when calls get longer. A PREPARE or ACCEPT stays in flight, and may arrive again. A
/// node that stops needs no transition, since each state is judged with its open calls. A message
/// that would change nothing is dropped, since promises and ballots only rise.
///
/// With `is_reduced`, these lose no history either:
/// - A vote arrives at once or never. Only the ACCEPT and the WRITE that follow depend on it, and
///   those can be as late as ever.
/// - A PREPARE whose promise is never counted does not arrive. It could only cause refusals.
/// - No refusal arrives. It only suggests a round, which may begin at any time anyway.
/// - A node's only update reaches its proposer with the read. Nothing uses it before the ACCEPT.
class update_model {
public:
  using state = std::span<const std::uint32_t>;
  using visitor = std::function<void(const update_action&, state)>;

  explicit update_model(const update_exploration& plan);

  std::vector<std::uint32_t> initial_state();

  /// Always in the same order. What the visitor gets is valid only during its call.
  void for_each_successor(state current, const visitor& visit);

  /// Its clients are those of the updates, then of the writes, then of the reads.
  const update_histories::entry& history_in(state current) const {
    return histories_[current[history_word]];
  }

  const value_found& register_in(state current) const {
    return steps_.content(current[register_word]);
  }

  const update_steps::message& message(update_steps::id id) const { return steps_.message_at(id); }

  std::size_t histories() const { return histories_.size(); }
  std::size_t bytes() const { return steps_.bytes() + histories_.bytes(); }

private:
  static constexpr std::size_t history_word = 0;
  static constexpr std::size_t register_word = 1;
  static constexpr std::size_t ballots_word = 2;
  static constexpr std::size_t first_node_word = 3;

  void call_update(std::uint32_t client, client_call::type what);
  void call_write(std::uint32_t client);
  void call_read(std::uint32_t client);
  void drive(process_id node);
  void deliver(update_steps::id id);
  void deliver_proposal(update_steps::id id, const proposal& proposed, process_id to);
  void write(update_steps::id id, const proposer::decision& written);

  void begin(update_action::type what, process_id node, std::uint32_t subject = 0);
  void take(process_id node, const update_steps::step& step);
  void answer(const update_replies& replies);
  void remove(update_steps::id id);
  void emit();
  bool is_pointless(update_steps::id id);
  bool is_pointless_vote(update_steps::id id);

  std::uint32_t updates_at(process_id node) const;
  std::uint32_t& next_local(process_id node) { return next_[first_node_word + index_of(node)]; }
  std::ptrdiff_t first_message_word() const {
    return static_cast<std::ptrdiff_t>(first_node_word + plan_.nodes);
  }

  update_exploration plan_;
  update_steps steps_;
  update_histories histories_;
  /// Only during `for_each_successor`.
  state current_;
  const visitor* visit_ = nullptr;
  update_action action_;
  std::vector<std::uint32_t> next_;
};

} // namespace onetrip::explore
