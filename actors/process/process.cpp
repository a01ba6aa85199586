#include "actors/process/process.hpp"

#include "actors/process/alarm.hpp"
#include "actors/process/error.hpp"
#include "actors/process/message_logger.hpp"
#include "actors/process/operation_queue.hpp"
#include "actors/protocol/algorithms.hpp"

#include <caf/actor_system.hpp>
#include <caf/send.hpp>
#include <caf/typed_event_based_actor.hpp>
#include <caf/typed_response_promise.hpp>

namespace onetrip {
namespace {

class process : public process_actor::base {
public:
  process(caf::actor_config& config, const process_settings& settings)
    : process_actor::base(config), settings_(settings),
      protocol_(make_protocol(settings.options, settings.self)),
      path_({settings.self, settings.options.processes}, settings.crash_after) {
    if (settings.log_capacity > 0)
      logger_.emplace(settings.self, settings.log_capacity);
  }

  const char* name() const override { return "onetrip.process"; }

  behavior_type make_behavior() override {
    return {
      // "when WRITE(wsn, v) is received": lines 7 to 11.
      [this](const write_message& message) {
        protocol_.on_write(message, outbox_);
        after_receiving(message.from);
      },
      // "when READ(rsn) is received from p_j": line 12.
      [this](const read_message& message) {
        protocol_.on_read(message, outbox_);
        after_receiving(message.from);
      },
      // Figure 1 has no clause for STATE: it feeds the wait of lines 5 and 6.
      // Figure 2, "when WRITE or STATE is received": lines 7 to 11 first.
      [this](const state_message& message) {
        protocol_.on_state(message, outbox_);
        after_receiving(message.from);
      },
      // Only ABD sends the next two.
      [this](const store_message& message) {
        protocol_.on_store(message, outbox_);
        after_receiving(message.from);
      },
      [this](const ack_message& message) {
        protocol_.on_ack(message, outbox_);
        after_receiving(message.from);
      },
      // "operation read()": lines 4 to 6.
      [this](const read_request& request) {
        return accept(operation_kind::read, {}, request.timeout);
      },
      // "operation write(v)": lines 1 to 3.
      [this](const write_request& request) {
        return accept(operation_kind::write, request.value, request.timeout);
      },
      [this](const wiring& received) { wiring_ = received; },
      [this](crash_order) { quit(caf::exit_reason::kill); },
      [this](census_request) { return path_.so_far(); },
      [this](caf::tick_atom) { on_alarm(); },
    };
  }

  void on_exit() override {
    give_up_until(time_point::max(), errc::process_down);
    if (wiring_.observer && logger_)
      send(wiring_.observer, std::move(*logger_).finish());
    if (wiring_.observer)
      send(wiring_.observer, path_.so_far());
    wiring_ = {}; // peers hold each other's handles
  }

private:
  using promise = caf::typed_response_promise<operation_reply>;
  using queue = operation_queue<promise>;
  using time_point = queue::time_point;

  /// Work stealing runs the actor woken last first, so a busy quorum could starve the other
  /// processes of a thread for ever. Peers woken without an execution unit queue up behind them.
  static constexpr std::uint64_t operations_between_yields = 64;

  promise accept(operation_kind kind, const value& v, std::chrono::nanoseconds timeout) {
    auto answer = make_response_promise<promise>();
    if (auto refusal = refuse(kind, v, timeout))
      return answer.deliver(std::move(refusal));

    operations_.push({kind, v, deadline_after(timeout, clock().now()), answer});
    advance();
    set_alarm();
    return answer;
  }

  caf::error refuse(operation_kind kind, const value& v, std::chrono::nanoseconds timeout) const {
    const auto writers = settings_.options.writers;
    if (kind == operation_kind::write && index_of(settings_.self) >= writers)
      return make_error(errc::not_the_writer,
                        writers == 1
                          ? "only process 0 may write"
                          : "only processes 0 to " + std::to_string(writers - 1) + " may write");
    if (v.size() > max_value_bytes)
      return make_error(errc::invalid_argument,
                        "a value may have at most " + std::to_string(max_value_bytes) + " bytes");
    if (timeout <= std::chrono::nanoseconds::zero())
      return make_error(errc::invalid_argument, "a timeout must be above zero");
    if (operations_.size() >= max_pending_operations)
      return make_error(errc::busy,
                        std::to_string(max_pending_operations) + " operations are pending");
    return {};
  }

  void after_receiving(process_id from) {
    path_.count_received();
    if (logger_)
      logger_->note_receipt({from, !outbox_.completions.empty(), clock().now().time_since_epoch()});
    advance();
  }

  /// Carries out the outbox, and starts queued operations while there is room.
  void advance() {
    while (flush()) {
      const auto* next = operations_.start_next();
      if (next == nullptr)
        return;
      is_yielding_ = static_cast<std::uint64_t>(next->first) % operations_between_yields == 0;
      if (logger_)
        logger_->note_invocation();
      if (next->second.kind == operation_kind::write)
        protocol_.write(next->first, next->second.value, outbox_);
      else
        protocol_.read(next->first, outbox_);
    }
    quit(caf::exit_reason::kill);
  }

  /// False if the process crashed while sending.
  bool flush() {
    const bool survived = path_.transmit(outbox_, [this](process_id to, const auto& message) {
      std::visit([&](const auto& content) { send_to_peer(to, content); }, message);
    });
    for (auto& [operation, result] : outbox_.completions) {
      auto completed = operations_.take(operation);
      if (survived)
        completed.promise.deliver(operation_reply{std::move(result)});
      else // the protocol has forgotten it, so `abandon` would deny its effect
        fail(completed, errc::process_down, effect::possible);
    }
    outbox_.clear();
    is_yielding_ = false;
    return survived;
  }

  template <class Message>
  void send_to_peer(process_id to, const Message& message) {
    const auto& peer = wiring_.peers.at(index_of(to));
    if (logger_)
      logger_->note_send(to, message, serialized_size(message), clock().now().time_since_epoch());
    if (settings_.delay > std::chrono::nanoseconds::zero())
      scheduled_send(peer, clock().now() + settings_.delay, message);
    else if (is_yielding_)
      peer->enqueue(caf::make_mailbox_element(ctrl(), caf::make_message_id(), {}, message),
                    nullptr);
    else
      send(peer, message);
  }

  void set_alarm() {
    if (const auto time = alarm_.set(operations_.next_deadline(), clock()))
      scheduled_send(process_actor{this}, *time, caf::tick_atom_v);
  }

  void on_alarm() {
    const auto now = clock().now();
    alarm_.ring(now);
    give_up_until(now, errc::no_majority);
    advance();
    set_alarm();
  }

  void give_up_until(time_point deadline, errc cause) {
    while (const auto operation = operations_.overdue(deadline)) {
      auto overdue = operations_.take(*operation);
      fail(overdue, cause, protocol_.abandon(*operation));
    }
  }

  static void fail(queue::operation& operation, errc cause, effect so_far) {
    const bool is_open = operation.kind == operation_kind::write && so_far == effect::possible;
    operation.promise.deliver(is_open ? make_error(errc::outcome_unknown, describe(cause))
                                      : make_error(cause));
  }

  process_settings settings_;
  any_protocol protocol_;
  outbox outbox_;
  send_path path_;
  bool is_yielding_ = false;
  std::optional<message_logger> logger_;
  wiring wiring_;
  queue operations_;
  onetrip::alarm alarm_;
};

} // namespace

process_actor spawn_process(caf::actor_system& system, const process_settings& settings) {
  return system.spawn<process>(settings);
}

std::vector<process_actor> spawn_wired_processes(caf::actor_system& system,
                                                 const std::vector<process_settings>& all,
                                                 const observer_actor& observer) {
  std::vector<process_actor> processes;
  processes.reserve(all.size());
  for (const auto& settings : all)
    processes.push_back(spawn_process(system, settings));
  const wiring links{{processes.begin(), processes.end()}, observer};
  // A local send is in the mailbox when it returns, so no operation can overtake the wiring.
  for (const auto& process : processes)
    caf::anon_send(process, links);
  return processes;
}

} // namespace onetrip
