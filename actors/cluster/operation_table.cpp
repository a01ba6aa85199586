#include "actors/cluster/operation_table.hpp"

#include "actors/cluster/names.hpp"

namespace onetrip {
namespace {

cumulative& protocol_of(register_table::entry& awake) {
  return awake.second.awake->protocol;
}

} // namespace

void operation_table::submit(operation_id id, named_request request) {
  auto& target = registers_.wake(request.name);
  auto& state = activities_[&target];
  (request.kind == request_kind::write ? state.waiting_writes : state.waiting_reads).insert(id);
  operations_.emplace(id, operation{std::move(request), std::nullopt});
  tidy(target);
}

void operation_table::start_waiting() {
  for (const auto& name : std::exchange(ready_, {})) {
    auto& target = registers_.wake(name);
    auto& state = activities_.at(&target);
    if (!state.waiting_reads.empty())
      start(target, state, std::exchange(state.waiting_reads, {}));
    while (!state.waiting_writes.empty() && state.runs < max_runs_of_a_register)
      start(target, state, {state.waiting_writes.extract(state.waiting_writes.begin()).value()});
    tidy(target);
  }
}

named_reply operation_table::give_up(operation_id id) {
  const auto given_up = std::move(operations_.extract(id).mapped());
  auto& target = registers_.wake(given_up.request.name);
  auto& state = activities_.at(&target);
  state.waiting_reads.erase(id);
  state.waiting_writes.erase(id);
  auto code = state.watchers.erase(id) > 0 ? errc::no_change : errc::no_majority;
  if (given_up.run) {
    auto& sharers = runs_.at(*given_up.run).operations;
    sharers.erase(id);
    if (sharers.empty()) {
      if (protocol_of(target).abandon(*given_up.run) == effect::possible)
        code = errc::outcome_unknown;
      runs_.erase(*given_up.run);
      --state.runs;
    }
  }
  tidy(target);
  return failure(given_up.request, code, {});
}

void operation_table::on_write(process_id from, const write_entry& entry) {
  if (is_old_news(entry.name, entry.version))
    return;
  auto& target = registers_.wake(entry.name);
  protocol_of(target).on_write({from, entry.version, entry.value}, outbox_);
  settle(target);
  tidy(target);
}

void operation_table::on_state(process_id from, const state_entry& entry) {
  if (is_old_news(entry.name, entry.version))
    return;
  auto& target = registers_.wake(entry.name);
  auto& protocol = protocol_of(target);
  // Since its READ, the register may have rested and forgotten the version that was stable then.
  if (!entry.is_value_left_out || entry.version <= protocol.known().stable()) {
    protocol.on_state({from, entry.round, entry.version, entry.value}, outbox_);
    protocol.for_each_held_up_read([&](operation_id id) { runs_.at(id).was_held_up = true; });
    settle(target);
  }
  tidy(target);
}

void operation_table::on_copy(const write_entry& entry) {
  if (entry.version <= registers_[entry.name].held.version)
    return;
  auto& target = registers_.wake(entry.name);
  protocol_of(target).on_copy(entry.version, entry.value, outbox_);
  settle(target);
  tidy(target);
}

void operation_table::on_saved(const register_table::saved_version& saved) {
  protocol_of(*saved.target).on_saved(saved.version, saved.value, outbox_);
  settle(*saved.target);
  tidy(*saved.target);
}

std::set<std::string> operation_table::active_names() const {
  std::set<std::string> names;
  for (const auto& [target, state] : activities_)
    names.insert(target->first);
  return names;
}

void operation_table::start(register_table::entry& target, activity& state,
                            std::set<operation_id> operations) {
  const operation_id id{++runs_started_};
  for (const auto each : operations)
    operations_.at(each).run = id;
  const auto& first = operations_.at(*operations.begin()).request;
  if (first.kind == request_kind::write)
    protocol_of(target).write(id, first.value, outbox_);
  else
    protocol_of(target).read(id, outbox_);
  run started{&target, std::nullopt, std::move(operations)};
  for (const auto& sent : outbox_.sends)
    if (const auto* read = std::get_if<read_message>(&sent.message))
      started.round = read->round;
  runs_.emplace_hint(runs_.end(), id, std::move(started));
  ++state.runs;
  settle(target);
}

/// Then the register need not be woken.
bool operation_table::is_old_news(const std::string& name, version told) const {
  const auto& slot = registers_[name];
  return !slot.awake && slot.stable() == slot.held.version && told <= slot.held.version;
}

/// Carries out the outbox. Nothing is queued for peers: each link finds a WRITE among the changed
/// registers and a READ among the runs, when it has room.
void operation_table::settle(register_table::entry& target) {
  registers_.note_step(target);
  if (const auto active = activities_.find(&target); active != activities_.end()) {
    auto& state = active->second;
    const auto& protocol = protocol_of(target);
    if (state.watched != protocol.known().stable())
      for (const auto watcher : std::exchange(state.watchers, {}))
        succeed(watcher, protocol);
    state.watched = protocol.known().stable();
    for (const auto& completion : outbox_.completions)
      finish_run(completion.operation, state);
  }
  outbox_.clear();
}

void operation_table::finish_run(operation_id id, activity& state) {
  const auto finished = std::move(runs_.extract(id).mapped());
  --state.runs;
  reads_held_up_ += finished.was_held_up ? finished.operations.size() : 0;
  for (const auto each : finished.operations) {
    auto& [request, its_run] = operations_.at(each);
    its_run.reset();
    if (request.kind == request_kind::watch && request.seen == state.watched)
      state.watchers.insert(each);
    else
      succeed(each, protocol_of(*finished.target));
  }
}

void operation_table::succeed(operation_id id, const cumulative& protocol) {
  const auto done = operations_.extract(id);
  const auto& request = done.mapped().request;
  replies_.emplace_back(
    id,
    named_reply{request.id,
                0,
                {},
                protocol.known().stable(),
                request.kind == request_kind::write ? value{} : protocol.known().stable_value()});
}

/// Brings `ready_` and `activities_` up to date. `target` may be gone afterwards.
void operation_table::tidy(register_table::entry& target) {
  if (const auto active = activities_.find(&target); active != activities_.end()) {
    const auto& state = active->second;
    const bool is_waiting = !state.waiting_reads.empty() || !state.waiting_writes.empty();
    if (is_waiting && state.runs < max_runs_of_a_register)
      ready_.insert(target.first);
    else
      ready_.erase(target.first);
    if (is_waiting || state.runs > 0 || !state.watchers.empty())
      return;
    activities_.erase(active);
  }
  registers_.rest(target);
}

} // namespace onetrip
