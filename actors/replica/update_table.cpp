#include "actors/replica/update_table.hpp"

namespace onetrip {
namespace {

/// A rival that has been paused costs at least this much.
constexpr std::chrono::microseconds least_patience{8'000};
constexpr std::chrono::microseconds most_patience{2'000'000};

} // namespace

void update_table::submit(operation_id id, update_name&& request) {
  const auto& slot = registers_[request.name];
  const value_found held{slot.held.version, slot.held.value, slot.held_lifetime(registers_.now())};
  const bool is_promising = step_of(request.update, held).next.has_value();
  if (is_promising) {
    auto& target = queue_for(request.name);
    ++target.second.promising;
    mark_due(target);
  }
  const auto read = ids_.next();
  reads_.emplace(read, id);
  operations_.submit(read, read_name{request.name});
  members_by_id_.emplace(id, member{cohort_, std::move(request.name), stage::reading,
                                    std::move(request.update), read, is_promising});
}

void update_table::submit(operation_id id, update_name&& request, const value_found& read) {
  member ready{cohort_, std::move(request.name), stage::reading, std::move(request.update)};
  agree(id, members_by_id_.emplace(id, std::move(ready)).first->second, read);
}

bool update_table::may_take_effect(operation_id id) const {
  const auto& asked = members_by_id_.at(id);
  if (asked.stage == stage::agreeing)
    return queues_.at(asked.name).proposer.effect_of(id) == effect::possible;
  return asked.stage == stage::writing;
}

errc update_table::give_up(operation_id id) {
  const auto code = may_take_effect(id) ? errc::outcome_unknown : errc::no_majority;
  has_abandoned_ = true;
  const auto node = members_by_id_.extract(id);
  const auto& given_up = node.mapped();
  if (given_up.stage == stage::reading) {
    operations_.give_up(given_up.read);
    end_read(given_up);
  } else if (given_up.stage == stage::agreeing) {
    auto& target = queue_for(given_up.name);
    target.second.proposer.abandon(id);
    mark_due(target);
  }
  return code;
}

void update_table::on_reply(operation_id id, reply_body&& result) {
  if (auto written = steps_.extract(id)) {
    for (auto& [waiting, answer] : written.mapped().replies)
      if (members_by_id_.erase(waiting) > 0)
        replies_.emplace_back(waiting, std::move(answer));
    return;
  }
  const auto found = members_by_id_.find(reads_.at(id));
  auto& [waiting, ready] = *found;
  const auto& read = std::get<value_found>(result);
  end_read(ready);
  // It has been in no ACCEPT, so if it would change nothing it is only that read.
  if (auto step = step_of(ready.wanted, read); !step.next) {
    replies_.emplace_back(waiting, std::move(step.reply));
    members_by_id_.erase(found);
  } else {
    agree(waiting, ready, read);
  }
}

void update_table::on_vote(process_id from, const vote_entry& entry) {
  const auto found = queues_.find(entry.name);
  if (found == queues_.end())
    return;
  auto& proposer = found->second.proposer;
  if (const auto* promise = std::get_if<promise_message>(&entry.vote)) {
    proposer.on_promise(from, *promise);
  } else if (const auto* refusal = std::get_if<refusal_message>(&entry.vote)) {
    proposer.on_refusal(*refusal);
    acceptors_.note_refusal(entry.name, *refusal);
  } else if (auto decided = proposer.on_accepted(from, std::get<accepted_message>(entry.vote))) {
    on_chosen(*found, std::move(*decided));
  }
  mark_due(*found);
}

void update_table::on_proposal(const std::string& name) {
  if (const auto found = queues_.find(name); found != queues_.end())
    mark_due(*found);
}

void update_table::on_link_down() {
  for (const auto& [time, name] : waits_)
    mark_due(queue_for(name));
}

void update_table::on_lost_store() {
  const auto open = std::exchange(proposals_, {});
  for (const auto& [number, each] : open) {
    auto& target = queue_for(each.name);
    target.second.proposer.end_round();
    mark_due(target);
  }
}

void update_table::start_waiting(era_id era) {
  for (auto next = waits_.begin(); next != waits_.end() && next->first <= registers_.now(); ++next)
    mark_due(queue_for(next->second));
  while (has_ready()) {
    while (own_votes_.has_ready())
      on_vote(members_.self, own_votes_.take());
    for (auto* target : std::exchange(due_, {}))
      if (!drop_if_empty(*target))
        drive(*target, era);
  }
}

void update_table::drop_abandoned() {
  if (std::exchange(has_abandoned_, false))
    std::erase_if(due_, [this](named_queue* target) { return drop_if_empty(*target); });
}

void update_table::note_usual_round(process_id peer, std::chrono::microseconds round) {
  usual_rounds_.at(index_of(peer)) = std::clamp(round, {}, most_patience);
}

update_table::named_queue& update_table::queue_for(const std::string& name) {
  const auto found = queues_.find(name);
  return found != queues_.end() ? *found : *queues_.emplace(name, queue{proposer{members_}}).first;
}

void update_table::end_read(const member& read) {
  reads_.erase(read.read);
  if (!read.is_promising)
    return;
  auto& target = queue_for(read.name);
  --target.second.promising;
  mark_due(target);
}

void update_table::agree(operation_id id, member& ready, const value_found& read) {
  auto& target = queue_for(ready.name);
  ready.stage = stage::agreeing;
  target.second.proposer.add(id, std::move(ready.wanted), read);
  mark_due(target);
}

void update_table::mark_due(named_queue& target) {
  if (!std::exchange(target.second.is_due, true))
    due_.push_back(&target);
}

/// The caller must take it out of `due_`.
bool update_table::drop_if_empty(named_queue& target) {
  if (!target.second.proposer.is_empty() || target.second.promising > 0)
    return false;
  wait_until(target, std::nullopt);
  withdraw_proposal(target.second);
  queues_.erase(queues_.find(target.first));
  return true;
}

void update_table::drive(named_queue& target, era_id era) {
  auto& [name, state] = target;
  auto& proposer = state.proposer;
  state.is_due = false;
  wait_until(target, std::nullopt);
  if (!proposer.needs_round() && !proposer.may_propose())
    return;
  const auto own = acceptors_.of(name);
  const auto now = registers_.now();
  if (!proposer.needs_round() && own.promised == proposer.current_ballot()
      && state.prepared_in == registers_.sweep()) {
    // One round that met an outage must not count for much.
    auto& usual = usual_rounds_[index_of(members_.self)];
    usual += (std::clamp(now - state.prepared_at, {}, 4 * usual + least_patience) - usual) / 4;
    state.cohort = cohort_;
    return send(target, proposer.propose({era, registers_.sweep(), registers_.rules()}));
  }
  if (waits_for_rival(target))
    return;
  const auto lost =
    proposals_.contains(state.proposal) && state.prepared_in == registers_.sweep() ? 1U : 0U;
  state.losses += lost;
  collisions_ += lost;
  state.prepared_at = now;
  state.prepared_in = registers_.sweep();
  state.cohort = nullptr;
  send(target, proposer.prepare(acceptors_.next_ballot(state.losses, own), own));
}

bool update_table::waits_for_rival(named_queue& target) {
  constexpr std::uint32_t most_doublings = 8;
  auto& [name, state] = target;
  const auto rival = acceptors_.rival_at(name);
  if (!rival)
    return false;
  const auto of_rival = usual_rounds_[std::min(index_of(rival->node), members_.n - 1)];
  const auto usual = std::max({least_patience, 3 * of_rival, 3 * usual_round()});
  const auto patience =
    std::min(most_patience, usual * (1 << std::min(state.interruptions, most_doublings)));
  // The nodes differ in their patience, or they would all interrupt at once.
  const auto wait =
    patience + patience * static_cast<int>(index_of(members_.self)) / static_cast<int>(members_.n);
  if (std::chrono::abs(registers_.now() - rival->since) >= wait) {
    ++state.interruptions;
    return false;
  }
  wait_until(target, rival->since + wait);
  return true;
}

void update_table::wait_until(named_queue& target, std::optional<clock_time> time) {
  if (const auto former = std::exchange(target.second.waits_until, time))
    waits_.erase({*former, target.first});
  if (time)
    waits_.emplace(*time, target.first);
}

void update_table::send(named_queue& target, proposal message) {
  withdraw_proposal(target.second);
  target.second.proposal = ++last_proposal_;
  const auto sent = proposals_.emplace_hint(proposals_.end(), last_proposal_,
                                            proposal_entry{target.first, std::move(message)});
  acceptors_.on_proposal(sent->second, own_votes_);
}

void update_table::on_chosen(named_queue& target, proposer::decision&& decided) {
  withdraw_proposal(target.second);
  target.second.losses = target.second.interruptions = 0;
  for (const auto& [id, result] : decided.replies)
    members_by_id_.at(id).stage = stage::writing;
  const auto write = ids_.next();
  steps_.emplace(write, open_step{std::move(target.second.cohort), std::move(decided.replies)});
  operations_.submit_step(write, target.first, decided.chosen);
}

} // namespace onetrip
