#include "app/lab/explore/model.hpp"

#include <algorithm>

namespace onetrip::explore {

using history_id = history_cache::history_id;

model::model(exploration plan)
  : plan_(std::move(plan)), steps_(plan_.options.processes), histories_(plan_.options.processes) {}

std::vector<std::uint32_t> model::initial_state() {
  std::vector<std::uint32_t> result{history_cache::empty};
  for (std::size_t index = 0; index < plan_.options.processes; ++index)
    result.push_back(
      steps_.intern(process_at(index), plan_.make(plan_.options, process_at(index))));
  return result;
}

void model::for_each_successor(state current, const visitor& visit) {
  const auto locals = locals_of(current);
  for (std::size_t index = 0; index < locals.size(); ++index) {
    if (locals[index] == crashed)
      continue;
    invoke(current, process_at(index), visit);
    if (may_crash(current)) {
      begin(action::type::crash, process_at(index));
      emit(current, current[0], visit);
    }
  }
  for (const auto id : in_flight(current)) {
    const auto& envelope = steps_[id];
    begin(action::type::deliver, envelope.to, id,
          &steps_.deliver(locals[index_of(envelope.to)], id));
    take_step(current, current[0], visit);
    if (plan_.is_lossy && locals[index_of(envelope.from)] == crashed) {
      begin(action::type::lose, envelope.to, id);
      emit(current, current[0], visit);
    }
  }
}

std::vector<process_id> model::stuck_in(state current) const {
  std::vector<process_id> result;
  if (!in_flight(current).empty())
    return result;
  for (std::size_t index = 0; index < plan_.options.processes; ++index)
    if (locals_of(current)[index] != crashed && history_in(current).processes[index].open)
      result.push_back(process_at(index));
  return result;
}

void model::invoke(state current, process_id process, const visitor& visit) {
  const auto index = index_of(process);
  const auto& history = history_in(current);
  if (history.processes[index].open)
    return;
  const auto local = locals_of(current)[index];
  if (index < writers() && history.writes < plan_.writes) {
    // The value does not depend on the order of writes, so that more states merge.
    const auto number =
      static_cast<std::uint32_t>(1 + index + writers() * history.processes[index].writes);
    begin(action::type::write, process, number, &steps_.write(local, number));
    take_step(
      current,
      histories_.invoke(current[0], process, operation_kind::write, step_cache::value_of(number)),
      visit);
  }
  const bool is_reader = index >= writers() || writers() == plan_.options.processes;
  const bool is_in_turn = index <= writers() || history.processes[index - 1].reads > 0;
  if (is_reader && is_in_turn && history.reads < plan_.reads) {
    begin(action::type::read, process, 0, &steps_.read(local));
    take_step(current, histories_.invoke(current[0], process, operation_kind::read, {}), visit);
  }
}

void model::take_step(state current, history_id history, const visitor& visit) {
  const auto& step = *action_.step;
  for (const auto& copies : step.sends)
    action_.sent.insert(action_.sent.end(), copies.begin(), copies.end());
  emit(current, step.result ? histories_.complete(history, action_.process, *step.result) : history,
       visit);
  if (may_crash(current))
    cut_step_short(current, history, visit);
}

/// All the sends before some broadcast leave, and any subset of its copies.
void model::cut_step_short(state current, history_id history, const visitor& visit) {
  action_.is_cut_short = true;
  std::size_t whole = 0;
  for (const auto& copies : action_.step->sends) {
    for (std::uint32_t subset = 0; subset < 1U << copies.size(); ++subset) {
      action_.sent.resize(whole);
      for (std::size_t copy = 0; copy < copies.size(); ++copy)
        if ((subset >> copy & 1U) != 0)
          action_.sent.push_back(copies[copy]);
      emit(current, history, visit);
    }
    whole += copies.size(); // the last subset was all of them
  }
}

void model::emit(state current, history_id history, const visitor& visit) {
  next_.assign(current.begin(), current.end());
  next_[0] = history;
  const auto first_message = static_cast<std::ptrdiff_t>(1 + plan_.options.processes);
  auto& local = next_[1 + index_of(action_.process)];
  if (action_.is_cut_short || action_.what == action::type::crash)
    local = crashed;
  else if (action_.step != nullptr)
    local = action_.step->next;
  if (action_.what == action::type::deliver || action_.what == action::type::lose)
    next_.erase(std::find(next_.begin() + first_message, next_.end(), action_.subject));
  next_.insert(next_.end(), action_.sent.begin(), action_.sent.end());

  const auto is_pointless = [&](step_cache::message_id id) {
    const auto receiver = next_[1 + index_of(steps_[id].to)];
    return receiver == crashed
           || (plan_.drops_idle_messages && steps_.deliver(receiver, id).is_idle);
  };
  next_.erase(std::remove_if(next_.begin() + first_message, next_.end(), is_pointless),
              next_.end());
  std::sort(next_.begin() + first_message, next_.end());
  visit(action_, next_);
}

bool model::may_crash(state current) const {
  return static_cast<std::size_t>(std::ranges::count(locals_of(current), crashed)) < plan_.crashes;
}

void model::begin(action::type what, process_id process, std::uint32_t subject,
                  const step_cache::step* step) {
  action_.what = what;
  action_.process = process;
  action_.subject = subject;
  action_.step = step;
  action_.sent.clear();
  action_.is_cut_short = false;
}

} // namespace onetrip::explore
