#include "app/lab/paper_sim/simulator.hpp"

#include "actors/process/link_delays.hpp"
#include "actors/process/send_path.hpp"
#include "actors/supervisor/workload.hpp"
#include "app/lab/paper_sim/event_queue.hpp"

namespace onetrip::sim {
namespace {

using std::chrono::nanoseconds;

/// A process has one operation at a time, so one id serves for all.
constexpr operation_id the_operation{};

struct event {
  enum class type : std::uint8_t { crash, delivery, invocation };

  type what{};
  process_id process{};
  process_id from{};
  /// Its index in the trace, if it is there.
  std::uint32_t traced_as = no_cause;
  peer_message message = {};
};

struct simulated_process {
  any_protocol protocol;
  send_path path;
  std::optional<operation_kind> open = std::nullopt;
  bool is_down = false;
  /// No WRITE of its own has arrived since it sent the last.
  bool is_unheard = false;
};

class simulator {
public:
  simulator(const simulation& plan, std::optional<time_window> traced)
    : plan_(plan), traced_(traced), schedule_(plan.timing, plan.setup.delay, plan.setup.seed),
      crashes_(plan_crashes(plan.setup)), workload_(plan.setup) {
    for (const auto& crash : crashes_) {
      const membership members{process_at(processes_.size()), crashes_.size()};
      processes_.push_back({plan.make(plan.setup.options, members.self),
                            {members, crash ? crash->limit() : std::nullopt}});
      if (!plan.setup.regions.empty())
        links_.emplace_back(timing_of(plan.setup, members.self));
      plan_invocation(members.self);
      if (crash && !crash->limit()) {
        queue_.push(std::get<nanoseconds>(crash->moment), 0, {event::type::crash, members.self});
        ++timed_crashes_;
      } else if (crash) {
        schedule_.random().shuffle(processes_.back().path.broadcast_order());
      }
    }
  }

  run_record run(const progress_callback& on_progress) && {
    for (std::uint64_t events = 1; queue_.size() > timed_crashes_; ++events) {
      handle(queue_.pop());
      if (on_progress && events % 65536 == 0)
        on_progress(workload_.operations_begun());
    }
    std::vector<traffic> sent;
    sent.reserve(processes_.size());
    for (std::size_t index = 0; index < processes_.size(); ++index) {
      if (crashes_[index] && crashes_[index]->is_drawn && !processes_[index].is_down)
        crash(process_at(index));
      sent.push_back(processes_[index].path.so_far());
    }
    auto record = std::move(workload_).finish(sent, queue_.now());
    record.trace = std::move(trace_);
    return record;
  }

private:
  void handle(const event& next) {
    if (next.what == event::type::crash) {
      --timed_crashes_;
      crash(next.process);
    } else if (at(next.process).is_down) {
      return;
    } else if (next.what == event::type::invocation) {
      invoke(next.process);
    } else {
      deliver(next);
    }
  }

  void invoke(process_id id) {
    const auto* operation = workload_.invoke(id, queue_.now());
    if (operation == nullptr)
      return;
    auto& process = at(id);
    process.open = operation->kind;
    if (operation->kind == operation_kind::write)
      process.protocol.write(the_operation, operation->value, outbox_);
    else
      process.protocol.read(the_operation, outbox_);
    carry_out(id, no_cause);
  }

  void deliver(const event& arrival) {
    if (plan_.is_lossy && at(arrival.from).is_down && schedule_.loses(kind_of(arrival.message)))
      return;
    if (kind_of(arrival.message) == message_kind::write)
      at(arrival.from).is_unheard = false;
    at(arrival.process).protocol.receive(arrival.message, outbox_);
    if (arrival.traced_as != no_cause) {
      trace_.messages[arrival.traced_as].received = queue_.now();
      trace_.messages[arrival.traced_as].ends_operation = !outbox_.completions.empty();
    }
    carry_out(arrival.process, arrival.traced_as);
  }

  void carry_out(process_id id, std::uint32_t cause) {
    const bool survived = at(id).path.transmit(
      outbox_, [&](process_id to, const peer_message& message) { send(id, to, message, cause); });
    if (!survived || is_ambushed(id)) {
      crash(id);
    } else {
      for (auto& done : outbox_.completions) {
        at(id).open.reset();
        workload_.end(id, operation_outcome::completed, std::move(done.result), queue_.now());
        plan_invocation(id);
      }
    }
    outbox_.clear();
  }

  void send(process_id from, process_id to, const peer_message& message, std::uint32_t cause) {
    const auto now = queue_.now();
    const auto due = links_.empty() ? now + schedule_.delay(from, to, kind_of(message), now)
                                    : links_[index_of(from)].arrival(to, now);
    at(from).is_unheard |= kind_of(message) == message_kind::write;
    auto traced_as = no_cause;
    if (traced_ && traced_->overlaps({now, due}) && !trace_.full_at) {
      traced_as = static_cast<std::uint32_t>(trace_.messages.size());
      trace_.messages.push_back({from, to, label_of(message), 0, cause, false, now, {}});
      if (trace_.messages.size() == message_trace::capacity)
        trace_.full_at = now;
    }
    queue_.push(due, draw_rank(), {event::type::delivery, to, from, traced_as, message});
  }

  bool is_ambushed(process_id id) {
    const auto& planned = crashes_[index_of(id)];
    return plan_.is_lossy && schedule_.ambushes() && planned && planned->is_drawn
           && at(id).is_unheard && !outbox_.sends.empty()
           && kind_of(outbox_.sends.back().message) == message_kind::state;
  }

  void plan_invocation(process_id id) {
    const auto pause =
      links_.empty() ? schedule_.pause(index_of(id) < plan_.setup.options.writers) : nanoseconds{};
    const auto time = std::max(queue_.now() + pause, workload_.next_start(id));
    const auto rank = draw_rank() + (plan_.timing == timing_model::rounds ? ranks : 0);
    queue_.push(time, rank, {event::type::invocation, id});
  }

  void crash(process_id id) {
    auto& victim = at(id);
    victim.is_down = true;
    if (victim.open) {
      // An operation that completed in the fatal step is already forgotten by the protocol.
      const bool may_take_effect =
        victim.open == operation_kind::write
        && (!outbox_.completions.empty()
            || victim.protocol.abandon(the_operation) == effect::possible);
      workload_.end(id, may_take_effect ? operation_outcome::unknown : operation_outcome::failed,
                    {}, queue_.now());
    }
    workload_.note_crash(victim.path.so_far(), queue_.now());
  }

  /// Events at one instant come in any order, but after its timed crashes.
  std::uint32_t draw_rank() {
    return 1 + static_cast<std::uint32_t>(schedule_.random().below(ranks));
  }

  simulated_process& at(process_id id) { return processes_[index_of(id)]; }

  static constexpr std::uint32_t ranks = 1U << 30U;

  const simulation& plan_;
  std::optional<time_window> traced_;
  schedule schedule_;
  std::vector<std::optional<planned_crash>> crashes_;
  workload workload_;
  std::vector<simulated_process> processes_;
  /// By sender, if there are regions.
  std::vector<link_delays> links_;
  event_queue<event> queue_;
  /// Those still in the queue. A run does not wait for them.
  std::size_t timed_crashes_ = 0;
  outbox outbox_;
  message_trace trace_;
};

} // namespace

run_record simulate(const simulation& plan, std::optional<time_window> traced,
                    const progress_callback& on_progress) {
  return simulator{plan, traced}.run(on_progress);
}

} // namespace onetrip::sim
