#include "actors/protocol/agreement.hpp"

#include "messages/field_codec.hpp"

#include <bit>
#include <stdexcept>

namespace onetrip {
namespace {

bool shares_lifetime(const value_found& earlier, const value_found& later) {
  return later.lifetime
         && version{later.version.sequence, later.version.writer, later.lifetime->first_step}
              <= earlier.version;
}

} // namespace

value agreed_state::encoded() const {
  return value_with(*this);
}

agreed_state agreed_state::decoded(const value& bytes) {
  agreed_state state;
  field_reader reader{bytes.bytes().value_or("")};
  reader(state);
  if (bytes.bytes() && !reader.is_complete())
    throw std::runtime_error{"an accepted state cannot be read"};
  return state;
}

vote acceptor::on_prepare(const prepare_message& message) {
  if (message.ballot < promised)
    return refusal_message{message.ballot, promised, promised > accepted};
  promised = message.ballot;
  return promise_message{message.ballot, accepted, accepted > message.accepted ? state : value{}};
}

vote acceptor::on_accept(const accept_message& message) {
  if (message.ballot < promised)
    return refusal_message{message.ballot, promised, promised > accepted};
  promised = accepted = message.ballot;
  state = message.state;
  return accepted_message{message.ballot};
}

void proposer::add(operation_id operation, update wanted, const value_found& read) {
  if (is_empty() || read.version >= read_.version)
    read_ = read;
  updates_.emplace(operation, std::move(wanted));
}

prepare_message proposer::prepare(ballot next, const acceptor& own) {
  phase_ = phase::preparing;
  ballot_ = next;
  is_beaten_ = false;
  voters_ = 0;
  highest_ = own.accepted;
  highest_state_ = own.state;
  return {next, own.accepted};
}

void proposer::on_promise(process_id from, const promise_message& message) {
  if (phase_ != phase::preparing || message.ballot != ballot_)
    return;
  count(from);
  if (message.accepted > highest_) {
    highest_ = message.accepted;
    highest_state_ = message.state;
  }
}

accept_message proposer::propose(const occasion& now) {
  auto state = agreed_state::decoded(std::exchange(highest_state_, {}));
  const bool is_void = state.era != now.era || state.sweep < now.rules.oldest_valid(now.sweep);
  state.era = now.era;
  state.sweep = now.sweep;
  if (is_void || read_.version >= state.content.version)
    state.content = read_;
  else if (shares_lifetime(read_, state.content))
    state.content.lifetime = read_.lifetime; // what the state says is left of it may be old
  auto own = std::ranges::find(state.done, members_.self, &ballot::proposer);
  if (own == state.done.end())
    own = state.done.insert(own, {0, members_.self});
  // What an earlier attempt applied may have been carried on, and must not be applied again.
  const auto carried_on = attempts_.find(std::exchange(*own, ballot_));
  auto replies =
    carried_on != attempts_.end() ? carried_on->second : decltype(attempts_)::mapped_type{};
  std::size_t bytes = 0;
  for (auto next = updates_.begin(); next != updates_.end() && bytes <= max_bytes_of_results;
       ++next) {
    if (replies.contains(next->first))
      continue;
    auto step = step_of(next->second, state.content);
    replies.emplace(next->first, std::move(step.reply));
    if (step.next) {
      if (state.content.version == version{})
        step.next->version.sequence = now.rules.of_missing(now.sweep);
      state.content = std::move(*step.next);
      bytes += state.content.value.size();
    }
  }
  attempts_[ballot_] = std::move(replies);
  phase_ = phase::accepting;
  voters_ = 0;
  proposed_ = state.content;
  return {ballot_, state.encoded()};
}

std::optional<proposer::decision> proposer::on_accepted(process_id from,
                                                        const accepted_message& message) {
  if (phase_ != phase::accepting || message.ballot != ballot_)
    return std::nullopt;
  count(from);
  if (!has_quorum())
    return std::nullopt;
  phase_ = phase::idle;
  decision result{std::exchange(proposed_, {}), std::move(attempts_[ballot_])};
  // No earlier attempt can be chosen any more.
  attempts_.clear();
  for (const auto& [operation, reply] : result.replies)
    updates_.erase(operation);
  return result;
}

effect proposer::effect_of(operation_id operation) const {
  const auto has_had_it = [&](const auto& attempt) { return attempt.second.contains(operation); };
  return std::ranges::any_of(attempts_, has_had_it) ? effect::possible : effect::none;
}

void proposer::abandon(operation_id operation) {
  updates_.erase(operation);
  for (auto& [attempt, replies] : attempts_)
    replies.erase(operation);
  std::erase_if(attempts_, [](const auto& attempt) { return attempt.second.empty(); });
}

bool proposer::has_quorum() const {
  return (voters_ >> index_of(members_.self) & 1U) != 0
         && static_cast<std::size_t>(std::popcount(voters_)) >= members_.quorum_size();
}

} // namespace onetrip
