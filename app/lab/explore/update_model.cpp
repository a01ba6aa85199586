#include "app/lab/explore/update_model.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace onetrip::explore {
namespace {

/// Each call has a digit of its own, so a value shows what has been applied, and how often.
constexpr std::array<std::int64_t, update_exploration::max_operations> amounts_added{1, 10, 100};
constexpr std::int64_t first_written = 1000;
constexpr std::int64_t first_set = 10'000;

} // namespace

update_model::update_model(const update_exploration& plan)
  : plan_(plan), steps_(plan), histories_(plan.updates + plan.writes + plan.reads) {}

std::vector<std::uint32_t> update_model::initial_state() {
  std::vector<std::uint32_t> result{update_histories::empty, steps_.intern(value_found{}), 0};
  for (std::size_t index = 0; index < plan_.nodes; ++index) {
    const auto updates = updates_at(process_at(index));
    result.push_back(steps_.intern(
      update_node{{process_at(index), plan_.nodes}, updates, updates > 0 ? plan_.rounds : 0}));
  }
  return result;
}

void update_model::for_each_successor(state current, const visitor& visit) {
  current_ = current;
  visit_ = &visit;
  const auto& calls = history_in(current).calls;
  for (std::uint32_t client = 0; client < calls.size(); ++client) {
    if (calls[client].stage != client_call::progress::not_begun)
      continue;
    if (client < plan_.updates) {
      call_update(client, client_call::type::add);
      call_update(client, client_call::type::cas);
    } else if (client < plan_.updates + plan_.writes) {
      call_write(client);
    } else {
      call_read(client);
      break; // readers are alike
    }
  }
  for (std::size_t index = 0; index < plan_.proposers; ++index)
    drive(process_at(index));
  for (const auto id : current.subspan(first_node_word + plan_.nodes))
    deliver(id);
}

/// A compare-and-set expects what its read finds. Any other would be only that read.
void update_model::call_update(std::uint32_t client, client_call::type what) {
  const auto node = process_at(client % plan_.proposers);
  const auto& found = register_in(current_);
  client_call call{what, amounts_added.at(client)};
  update wanted{.change = update::add{call.argument}};
  if (what == client_call::type::cas) {
    call = {what, first_set * (client + 1), number_of(found.value)};
    wanted = {update::if_value{found.value.copy()},
              update::set_value{std::to_string(call.argument)}};
  }
  begin(update_action::type::call, node, client);
  next_[history_word] = histories_.invoke(next_[history_word], client, call);
  const auto read = steps_.intern(update_steps::message{
    node, update_steps::finished_read{operation_id{client}, std::move(wanted), found}});
  if (plan_.is_reduced && updates_at(node) == 1)
    take(node, steps_.deliver(next_local(node), read));
  else
    next_.push_back(read);
  emit();
}

/// Its query finds the register's sequence, or that of a write which has yet to take effect.
void update_model::call_write(std::uint32_t client) {
  const auto least = register_in(current_).version.sequence;
  auto most = least;
  for (const auto id : current_.subspan(first_node_word + plan_.nodes))
    if (const auto* other = std::get_if<proposer::decision>(&message(id).body))
      most = std::max(most, other->chosen.version.sequence);
  const auto number = client - plan_.updates;
  const auto writer = process_at(plan_.nodes + number);
  const client_call call{client_call::type::write, first_written * (number + 1)};
  for (auto found = least; found <= most; ++found) {
    const value_found content{{found + 1, writer}, value{std::to_string(call.argument)}};
    begin(update_action::type::call, writer, client);
    next_[history_word] = histories_.invoke(next_[history_word], client, call);
    action_.sent.push_back(steps_.intern(update_steps::message{
      writer, proposer::decision{content, {{operation_id{client}, write_done{}}}}}));
    emit();
  }
}

void update_model::call_read(std::uint32_t client) {
  begin(update_action::type::call, {}, client);
  const auto open = histories_.invoke(next_[history_word], client, {client_call::type::read});
  next_[history_word] = histories_.complete(open, client, register_in(current_));
  emit();
}

void update_model::drive(process_id node) {
  const auto local = current_[first_node_word + index_of(node)];
  const auto& own = steps_.node(local);
  // Only the order of ballots matters, and a number for each possible round allows every order.
  const auto unused = ((2U << plan_.proposers * plan_.rounds) - 1) & ~current_[ballots_word];
  for (auto number = static_cast<std::uint32_t>(own.acceptor.promised.number) + 1;
       own.rounds_left > 0 && unused >> number != 0; ++number) {
    const auto left = static_cast<std::uint32_t>(std::popcount(unused >> number));
    if ((unused >> number & 1U) == 0 || left < own.rounds_left)
      continue;
    begin(update_action::type::prepare, node);
    next_[ballots_word] |= 1U << number;
    take(node, steps_.prepare(local, number));
    emit();
  }
  if (own.may_propose()) {
    begin(update_action::type::propose, node);
    take(node, steps_.propose(local));
    emit();
  }
  // To give up a node's only update is to stop.
  if (updates_at(node) == 1)
    return;
  for (const auto& [operation, wanted] : own.waiting) {
    begin(update_action::type::give_up, node, static_cast<std::uint32_t>(operation));
    take(node, steps_.give_up(local, operation));
    emit();
  }
}

void update_model::deliver(update_steps::id id) {
  const auto& [from, body] = message(id);
  if (const auto* written = std::get_if<proposer::decision>(&body))
    return write(id, *written);
  if (const auto* proposed = std::get_if<proposal>(&body)) {
    for (std::size_t index = 0; index < plan_.nodes; ++index)
      if (process_at(index) != from)
        deliver_proposal(id, *proposed, process_at(index));
    return;
  }
  const auto* voted = std::get_if<vote>(&body);
  const auto to = voted != nullptr ? proposer_of(*voted) : from;
  begin(update_action::type::deliver, to, id);
  remove(id);
  take(to, steps_.deliver(next_local(to), id));
  emit();
}

void update_model::deliver_proposal(update_steps::id id, const proposal& proposed, process_id to) {
  begin(update_action::type::deliver, to, id);
  const auto& step = steps_.deliver(next_local(to), id);
  if (!plan_.is_reduced) {
    take(to, step);
    return emit();
  }
  if (step.sent.empty())
    return;
  if (const auto voted = step.sent.front(); !is_pointless_vote(voted)) {
    const auto owner = message(id).from;
    next_local(to) = step.next;
    action_.prompt_vote = voted;
    take(owner, steps_.deliver(next_local(owner), voted));
    emit();
  }
  if (std::holds_alternative<accept_message>(proposed)) {
    begin(update_action::type::deliver, to, id);
    next_local(to) = step.next;
    emit();
  }
}

void update_model::write(update_steps::id id, const proposer::decision& written) {
  begin(update_action::type::write, message(id).from, id);
  remove(id);
  answer(written.replies);
  if (written.chosen.version > register_in(current_).version) {
    const auto content = next_[register_word] = steps_.intern(written.chosen);
    for (std::size_t index = 0; index < plan_.nodes; ++index)
      take(process_at(index), steps_.note_written(next_local(process_at(index)), content));
  }
  emit();
}

void update_model::begin(update_action::type what, process_id node, std::uint32_t subject) {
  action_.what = what;
  action_.node = node;
  action_.subject = subject;
  action_.prompt_vote.reset();
  action_.sent.clear();
  next_.assign(current_.begin(), current_.end());
}

void update_model::take(process_id node, const update_steps::step& step) {
  next_local(node) = step.next;
  action_.sent.insert(action_.sent.end(), step.sent.begin(), step.sent.end());
  answer(step.replies);
}

void update_model::answer(const update_replies& replies) {
  for (const auto& [operation, reply] : replies)
    next_[history_word] =
      histories_.complete(next_[history_word], static_cast<std::size_t>(operation), reply);
}

void update_model::remove(update_steps::id id) {
  next_.erase(std::find(next_.begin() + first_message_word(), next_.end(), id));
}

void update_model::emit() {
  for (const auto id : action_.sent)
    if (std::find(next_.begin() + first_message_word(), next_.end(), id) == next_.end())
      next_.push_back(id);
  if (std::ranges::equal(next_, current_))
    return;
  const auto messages = next_.begin() + first_message_word();
  next_.erase(std::remove_if(messages, next_.end(), [&](auto id) { return is_pointless(id); }),
              next_.end());
  std::sort(next_.begin() + first_message_word(), next_.end());
  (*visit_)(action_, next_);
}

bool update_model::is_pointless(update_steps::id id) {
  const auto& [from, body] = message(id);
  if (!std::holds_alternative<proposal>(body))
    return std::holds_alternative<vote>(body) && is_pointless_vote(id);
  const bool needs_vote =
    plan_.is_reduced && std::holds_alternative<prepare_message>(std::get<proposal>(body));
  for (std::size_t index = 0; index < plan_.nodes; ++index) {
    if (process_at(index) == from)
      continue;
    const auto local = next_local(process_at(index));
    const auto& step = steps_.deliver(local, id);
    if ((step.next != local && !needs_vote)
        || (!step.sent.empty() && !is_pointless_vote(step.sent.front())))
      return false;
  }
  return true;
}

bool update_model::is_pointless_vote(update_steps::id id) {
  const auto local = next_local(proposer_of(std::get<vote>(message(id).body)));
  return steps_.deliver(local, id).next == local;
}

std::uint32_t update_model::updates_at(process_id node) const {
  const auto index = static_cast<std::uint32_t>(index_of(node));
  return index < plan_.proposers ? (plan_.updates - index - 1) / plan_.proposers + 1 : 0;
}

} // namespace onetrip::explore
