#include "actors/replica/operation_table.hpp"

#include "messages/wire_1_digest.hpp"

namespace onetrip {
namespace {

cumulative& protocol_of(register_table::entry& awake) {
  return awake.second.awake->protocol;
}

} // namespace

void operation_table::submit(operation_id id, write_name&& request) {
  add(id, request.name, true).value = std::move(request.value);
}

void operation_table::submit(operation_id id, const watch_name& request) {
  add(id, request.name, false).seen = request.seen;
}

void operation_table::start_waiting() {
  while (!ready_.empty()) {
    auto& state = ready_.front();
    if (!state.waiting_reads.empty())
      start(state, state.waiting_reads, true);
    while (!state.waiting_writes.empty() && state.runs < max_runs_of_a_register)
      start(state, state.waiting_writes, false);
    tidy(state);
  }
}

errc operation_table::give_up(operation_id id) {
  const auto node = operations_.extract(id);
  auto& given_up = node.mapped();
  given_up.unlink();
  auto& state = *given_up.state;
  auto code = given_up.is_watching ? errc::no_change : errc::no_majority;
  if (given_up.run && runs_.at(*given_up.run).operations.empty()) {
    if (protocol_of(*state.target).abandon(*given_up.run) == effect::possible)
      code = errc::outcome_unknown;
    runs_.erase(*given_up.run);
    --state.runs;
  }
  tidy(state);
  return code;
}

bool operation_table::may_take_effect(operation_id id) const {
  const auto& asked = operations_.at(id);
  return asked.run && protocol_of(*asked.state->target).effect_of(*asked.run) == effect::possible;
}

void operation_table::on_write(process_id from, const write_entry& entry) {
  if (auto* target = wake_for(find_and_break_tie(entry), entry.name, entry.version)) {
    protocol_of(*target).on_write({from, entry.version, entry.value}, outbox_);
    settle(*target);
  }
}

void operation_table::on_state(process_id from, const state_entry& entry) {
  auto* target = wake_for(registers_.find(entry.name), entry.name, entry.version);
  if (target == nullptr)
    return;
  auto& protocol = protocol_of(*target);
  // Since its READ, the register may have rested and forgotten the version that was stable then.
  if (!entry.is_value_left_out || entry.version <= protocol.known().stable()) {
    protocol.on_state({from, entry.round, entry.version, entry.value}, outbox_);
    protocol.for_each_held_up_read([&](operation_id id) { runs_.at(id).was_held_up = true; });
  }
  settle(*target);
}

void operation_table::on_copy(const write_entry& entry) {
  const auto* found = find_and_break_tie(entry);
  if (entry.version <= (found != nullptr ? found->second.held.version : version{}))
    return;
  auto& target = registers_.wake(entry.name);
  protocol_of(target).on_copy(entry.version, entry.value, outbox_);
  settle(target);
}

void operation_table::on_saved(const register_table::saved_version& saved) {
  protocol_of(*saved.target).on_saved(saved.version, saved.value, outbox_);
  settle(*saved.target);
}

std::set<std::string> operation_table::active_names() const {
  std::set<std::string> names;
  for (const auto& [target, state] : activities_)
    names.insert(target->first);
  return names;
}

operation_table::operation& operation_table::add(operation_id id, const std::string& name,
                                                 bool is_write) {
  auto& target = registers_.wake(name);
  auto& state = activities_[&target];
  state.target = &target;
  auto& added = operations_[id] = {{}, id, is_write, {}, std::nullopt, &state, std::nullopt};
  (is_write ? state.waiting_writes : state.waiting_reads).push_back(added);
  tidy(state);
  return added;
}

void operation_table::start(activity& state, line<operation>& from, bool takes_all) {
  const operation_id id{++runs_started_};
  auto& started = runs_.try_emplace(runs_.end(), id)->second;
  started.target = state.target;
  started.operations.splice(started.operations.end(), from, from.begin(),
                            takes_all ? from.end() : std::next(from.begin()));
  for (auto& each : started.operations)
    each.run = id;
  if (const auto& first = started.operations.front(); first.is_write)
    protocol_of(*state.target).write(id, first.value, outbox_);
  else
    protocol_of(*state.target).read(id, outbox_);
  for (const auto& sent : outbox_.sends)
    if (const auto* read = std::get_if<read_message>(&sent.message))
      started.round = read->round;
  ++state.runs;
  carry_out(state);
}

/// Null for a name that is not there.
register_table::entry* operation_table::find_and_break_tie(const write_entry& entry) {
  auto* found = registers_.find(entry.name);
  if (found == nullptr || !breaks_ties_)
    return found;
  const auto& [held, change, awake] = found->second;
  const auto& ours = awake ? awake->protocol.newest_value() : held.value;
  if (entry.version != (awake ? awake->protocol.newest() : held.version) || entry.value == ours)
    return found;
  ++ties_broken_;
  const auto winner = std::max(ours, entry.value);
  auto next = entry.version;
  ++next.step;
  protocol_of(registers_.wake(*found)).on_copy(next, winner, outbox_);
  settle(*found);
  return found;
}

/// Null if that version is old news to a register that rests.
register_table::entry* operation_table::wake_for(register_table::entry* found,
                                                 const std::string& name, version told) {
  if (found == nullptr)
    return told == version{} ? nullptr : &registers_.wake(name);
  const auto& slot = found->second;
  const bool is_old =
    !slot.awake && slot.stable() == slot.held.version && told <= slot.held.version;
  return is_old ? nullptr : &registers_.wake(*found);
}

/// After a step of a protocol. `target` may be gone afterwards.
void operation_table::settle(register_table::entry& target) {
  if (const auto active = activities_.find(&target); active != activities_.end()) {
    carry_out(active->second);
    return tidy(active->second);
  }
  registers_.note_step(target);
  outbox_.clear();
  registers_.rest(target);
}

/// Nothing is queued for peers: each link finds a WRITE among the changed registers and a READ
/// among the runs, when it has room.
void operation_table::carry_out(activity& state) {
  registers_.note_step(*state.target);
  const auto stable = protocol_of(*state.target).known().stable();
  if (std::exchange(state.watched, stable) != stable)
    while (!state.watchers.empty())
      succeed(state.watchers.front());
  for (const auto& completion : outbox_.completions)
    finish_run(completion.operation, state);
  outbox_.clear();
}

void operation_table::finish_run(operation_id id, activity& state) {
  const auto node = runs_.extract(id);
  auto& finished = node.mapped();
  --state.runs;
  while (!finished.operations.empty()) {
    auto& each = finished.operations.front();
    finished.operations.pop_front();
    reads_held_up_ += finished.was_held_up ? 1 : 0;
    each.run.reset();
    each.is_watching = each.seen == state.watched || each.seen == wire_1_digest_of(state.watched);
    if (each.is_watching)
      state.watchers.push_back(each);
    else
      succeed(each);
  }
}

void operation_table::succeed(const operation& done) {
  const auto& known = protocol_of(*done.state->target).known();
  const auto id = done.id;
  if (done.is_write)
    replies_.emplace_back(id, write_done{known.stable()});
  else
    replies_.emplace_back(id, value_found{known.stable(), known.stable_value()});
  operations_.erase(id);
}

/// Brings `ready_` and `activities_` up to date. `state` and its register may be gone afterwards.
void operation_table::tidy(activity& state) {
  const bool is_waiting = !state.waiting_reads.empty() || !state.waiting_writes.empty();
  if (!is_waiting || state.runs >= max_runs_of_a_register)
    state.unlink();
  else if (!state.is_linked())
    ready_.push_back(state);
  if (is_waiting || state.runs > 0 || !state.watchers.empty())
    return;
  auto& target = *state.target;
  activities_.erase(&target);
  registers_.rest(target);
}

} // namespace onetrip
