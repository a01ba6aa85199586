#include "actors/supervisor/supervisor.hpp"

#include "actors/process/ask.hpp"
#include "actors/supervisor/census.hpp"
#include "actors/supervisor/message_trace.hpp"
#include "actors/supervisor/placement.hpp"
#include "actors/supervisor/workload.hpp"
#include "onetrip/error.hpp"

#include <caf/event_based_actor.hpp>
#include <caf/send.hpp>

#include <future>

namespace onetrip {
namespace {

using std::chrono::nanoseconds;
using namespace std::chrono_literals;

operation_outcome outcome_of(const caf::error& error) {
  // A process bounces only the requests that it never saw.
  if (error == caf::sec::request_receiver_down)
    return operation_outcome::never_begun;
  return error == errc::process_down ? operation_outcome::failed : operation_outcome::unknown;
}

value result_in(read_reply& reply) {
  return value::of(std::move(reply.value));
}

value result_in(write_reply /*unused*/) {
  return {};
}

/// Monitors the processes, drives the workload, crashes the victims and records what happens. It
/// notes an invocation before it sends it and an end after it hears of it, so a recorded operation
/// spans the real one.
class supervisor : public caf::event_based_actor {
public:
  supervisor(caf::actor_config& config, const experiment& setup, run_settings settings,
             std::shared_ptr<std::promise<run_record>> result)
    : caf::event_based_actor(config), setup_(setup), settings_(std::move(settings)),
      longest_delay_(longest_delay(setup)), crashes_(plan_crashes(setup)), workload_(setup),
      census_(setup.options.processes), result_(std::move(result)) {}

  const char* name() const override { return "onetrip.supervisor"; }

  caf::behavior make_behavior() override {
    set_down_handler([this](const caf::down_msg& down) { on_down(down); });
    set_exception_handler([this](std::exception_ptr& thrown) {
      failure_ = thrown;
      return caf::make_error(caf::sec::runtime_error);
    });
    return {
      [this](const errand& next) { next.run(this); },
      [this](traffic& last) { on_last_words(std::move(last)); },
      [this](message_log& log) {
        shift(log, clock_offsets_.at(index_of(log.process)));
        logs_.push_back(std::move(log));
      },
      [this](caf::delete_atom, process_id victim) { kill(victim); },
      [this](caf::tick_atom) { on_tick(); },
    };
  }

  void on_exit() override {
    if (record_ && !failure_) {
      record_->trace = join_logs(logs_, started_.time_since_epoch());
      result_->set_value(std::move(*record_));
      return;
    }
    kill_all();
    result_->set_exception(
      failure_ ? failure_ : std::make_exception_ptr(std::runtime_error{"the supervisor died"}));
  }

  void start(process_roll placed) {
    processes_ = std::move(placed.handles);
    clock_offsets_ = std::move(placed.clock_offsets);
    alive_ = processes_.size();
    for (const auto& process : processes_)
      monitor(process);
    started_ = clock().now();
    for (const auto& crash : crashes_) {
      const auto* time = crash ? std::get_if<nanoseconds>(&crash->moment) : nullptr;
      if (time != nullptr && *time == 0ns)
        kill(crash->victim);
      else if (time != nullptr)
        scheduled_send(this, started_ + *time, caf::delete_atom_v, crash->victim);
    }
    if (!settings_.isolates_operations)
      for (std::size_t index = 0; index < processes_.size(); ++index)
        invoke_when_due(process_at(index));
    on_tick();
  }

private:
  void invoke_when_due(process_id process) {
    const auto due = workload_.next_start(process);
    if (due == 0ns || due <= elapsed())
      return invoke_next(process);
    resting_.insert(process);
    scheduled_send(this, started_ + due, errand{[this, process](caf::scheduled_actor*) {
                     resting_.erase(process);
                     if (!record_)
                       invoke_next(process);
                   }});
  }

  /// All may be quiet between two operations of a timetable.
  bool has_work_to_come() const {
    return std::ranges::any_of(resting_, [this](process_id process) {
      return !census_.is_down(process) && workload_.has_work_for(process);
    });
  }

  void invoke_next(process_id process) {
    if (killed_.contains(process))
      return;
    const auto* operation = workload_.invoke(process, note_event());
    if (operation == nullptr)
      return;
    if (operation->kind == operation_kind::write)
      invoke<write_reply>(process, write_request{operation->value.copy(), no_timeout});
    else
      invoke<read_reply>(process, read_request{no_timeout});
  }

  template <class Reply, class Request>
  void invoke(process_id process, Request operation) {
    ask<Reply>(this, untyped(processes_.at(index_of(process))), std::move(operation), no_timeout,
               [this, process](caf::expected<Reply> got) {
                 if (got)
                   on_completed(process, result_in(*got));
                 else if (!record_) // or else it was stuck, and its process is now being stopped
                   workload_.end(process, outcome_of(got.error()), {}, note_event());
               });
  }

  void on_completed(process_id process, value result) {
    workload_.end(process, operation_outcome::completed, std::move(result), note_event());
    if (!settings_.isolates_operations)
      invoke_when_due(process);
  }

  void kill(process_id victim) {
    note_event();
    killed_.insert(victim);
    send(processes_.at(index_of(victim)), crash_order{});
  }

  void kill_all() {
    for (const auto& process : processes_)
      send(process, crash_order{});
  }

  /// These mark the moment of a crash. A remote process is down only once its messages have left.
  void on_last_words(traffic last) {
    killed_.insert(last.process);
    if (!record_)
      workload_.note_crash(last, note_event());
    census_.note(std::move(last));
  }

  void on_down(const caf::down_msg& down) {
    const auto found =
      std::ranges::find(processes_, down.source, [](const auto& each) { return each.address(); });
    const auto index = static_cast<std::size_t>(found - processes_.begin());
    --alive_;
    if (record_) {
      quit_if_alone();
      return;
    }
    if (down.reason != caf::exit_reason::kill || !crashes_.at(index))
      throw std::runtime_error{"process " + std::to_string(index) + " died unplanned: "
                               + cause_of_death(processes_[index], down.reason)};
    census_.note_down(process_at(index));
    note_event();
  }

  /// Time only decides when to look. Whether the run is over is the census's word alone.
  void on_tick() {
    if (record_)
      return;
    if (settings_.on_progress)
      settings_.on_progress(workload_.operations_begun());
    const bool looks_over =
      !workload_.has_open_operations() || elapsed() - last_event_ > 5 * longest_delay_ + 10ms;
    if (looks_over && unanswered_ == 0 && !has_work_to_come())
      take_census();
    delayed_send(this, std::clamp<nanoseconds>(longest_delay_, 1ms, 100ms), caf::tick_atom_v);
  }

  void take_census() {
    is_census_spoilt_ = false;
    for (std::size_t index = 0; index < processes_.size(); ++index) {
      if (census_.is_down(process_at(index)))
        continue;
      ++unanswered_;
      ask<traffic>(this, untyped(processes_[index]), census_request{}, no_timeout,
                   [this](caf::expected<traffic> report) {
                     if (report)
                       census_.note(std::move(*report));
                     else
                       is_census_spoilt_ = true;
                     --unanswered_;
                     conclude_census();
                   });
    }
    conclude_census();
  }

  void conclude_census() {
    if (unanswered_ > 0 || is_census_spoilt_ || has_work_to_come() || !census_.is_quiet())
      return;
    if (const auto next = workload_.next_in_turn(); next && settings_.isolates_operations)
      invoke_next(*next);
    for (const auto& crash : crashes_)
      if (crash && crash->is_drawn && !census_.is_down(crash->victim))
        kill(crash->victim);
    if (is_census_spoilt_)
      return;
    record_ = std::move(workload_).finish(census_.reports(), elapsed());
    kill_all();
    quit_if_alone();
  }

  void quit_if_alone() {
    if (alive_ == 0)
      quit();
  }

  /// For whatever could start new messages or end a process. Returns the time.
  nanoseconds note_event() {
    is_census_spoilt_ = true;
    return last_event_ = elapsed();
  }

  nanoseconds elapsed() const { return clock().now() - started_; }

  experiment setup_;
  run_settings settings_;
  nanoseconds longest_delay_;
  std::vector<std::optional<planned_crash>> crashes_;
  workload workload_;
  census census_;
  std::shared_ptr<std::promise<run_record>> result_;
  std::vector<process_actor> processes_;
  std::vector<nanoseconds> clock_offsets_;
  std::set<process_id> killed_;
  /// Those whose next operation is not due yet.
  std::set<process_id> resting_;
  std::vector<message_log> logs_;
  std::size_t alive_ = 0;
  /// Of the census under way.
  std::size_t unanswered_ = 0;
  bool is_census_spoilt_ = false;
  caf::actor_clock::time_point started_;
  nanoseconds last_event_{};
  std::optional<run_record> record_;
  std::exception_ptr failure_;
};

instrument_source instruments_of(const experiment& setup, bool is_traced, const caf::actor& boss) {
  // A message takes an entry at each end.
  const auto log_capacity = is_traced ? 2 * message_trace::capacity / setup.options.processes : 0;
  return [=, crashes = plan_crashes(setup)](process_id process) {
    const auto& crash = crashes.at(index_of(process));
    const auto limit = crash ? crash->limit() : std::nullopt;
    return instruments{timing_of(setup, process), limit.has_value(), limit.value_or(send_limit{}),
                       log_capacity, caf::actor_cast<observer_actor>(boss)};
  };
}

} // namespace

run_record supervise(caf::actor_system& system, const experiment& setup,
                     const run_settings& settings, const std::optional<remote_hosts>& hosts) {
  const auto result = std::make_shared<std::promise<run_record>>();
  auto record = result->get_future();
  const auto boss = system.spawn<supervisor>(setup, settings, result);
  std::optional<placement> places; // it holds the links, and must outlive the run
  try {
    places.emplace(setup.options, instruments_of(setup, settings.traces_messages, boss),
                   settings.processes, hosts, boss);
    caf::anon_send(boss, errand{[roll = places->processes()](caf::scheduled_actor* self) {
                     static_cast<supervisor*>(self)->start(roll);
                   }});
  } catch (...) {
    caf::anon_send_exit(boss, caf::exit_reason::kill);
    throw;
  }
  return record.get();
}

} // namespace onetrip
