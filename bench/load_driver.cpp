#include "bench/load_driver.hpp"

#include "bench/load_history.hpp"

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/scoped_actor.hpp>
#include <fmt/format.h>

#include <iostream>
#include <random>

namespace onetrip::bench {
namespace {

using namespace std::chrono_literals;
using clock_type = std::chrono::steady_clock;

constexpr std::uint32_t fill_clients = 64;

std::uint64_t fresh_seed() {
  return std::uint64_t{std::random_device{}()} << 32U | std::random_device{}();
}

struct load_job {
  const std::vector<const cluster*>& connections;
  const load_settings& settings;
  load_data data{settings, fmt::format("load-{:x}/", fresh_seed())};
  std::optional<load_history> history = std::nullopt;
};

/// CAF searches an actor's open requests one by one, so each actor gets only a few clients.
constexpr std::size_t clients_of_an_actor = 32;

/// Its actors share the system's one thread, so the order of its events is their real order.
class driver {
public:
  explicit driver(load_job& job)
    : job_(job), settings_(job.settings),
      open_(std::max<std::size_t>(settings_.clients, fill_clients)) {}

  /// Throws `std::runtime_error` if the names cannot be filled.
  load_result run(caf::actor_system& system) {
    const caf::scoped_actor caller{system};
    while (actors_.size() * clients_of_an_actor < settings_.clients)
      actors_.push_back(system.spawn(
        [](caf::event_based_actor* self, driver* shared) { return shared->behavior_of(self); },
        this));
    caller->send(actors_.front(), caf::open_atom_v);
    caller->wait_for(actors_);
    if (fill_error_)
      throw std::runtime_error{"could not fill the names: " + describe(fill_error_)};
    auto result = meter_.value().finish();
    result.missed = scheduled_ - begun_;
    return result;
  }

private:
  caf::behavior behavior_of(caf::event_based_actor* self) {
    return {
      [this, self](caf::open_atom) {
        self_ = self;
        for (std::uint32_t client = 0; client < fill_clients; ++client)
          fill_next(client);
      },
      [this, self](std::uint32_t client) {
        self_ = self;
        on_free(client, clock_type::now());
      },
      [this, self](caf::tick_atom) {
        self_ = self;
        is_alarm_set_ = false;
        begin_those_due(clock_type::now());
      },
      [](caf::ok_atom) { std::cerr << measuring_line; },
    };
  }

  struct operation {
    std::uint64_t key = 0;
    /// The number that it writes; 0 for a read.
    std::uint64_t written = 0;
    clock_type::time_point due;
    caf::event_based_actor* actor = nullptr;
  };

  void fill_next(std::uint32_t client) {
    const auto now = clock_type::now();
    if (settings_.fills && last_written_ < settings_.keys) {
      const auto key = last_written_++;
      invoke(client, {key, last_written_, now}, now);
    } else if (--active_ == 0) {
      start(now);
    }
  }

  void start(clock_type::time_point now) {
    began_ = now;
    end_ = now + settings_.warm_up + settings_.duration;
    meter_.emplace(now + settings_.warm_up, end_);
    scheduled_ = static_cast<std::uint64_t>(std::chrono::duration<double>{end_ - now}.count()
                                            * static_cast<double>(settings_.rate));
    if (settings_.warm_up > 0s) {
      std::cerr << warm_up_line;
      self_->scheduled_send(self_, now + settings_.warm_up, caf::ok_atom_v);
    }
    active_ = settings_.clients;
    for (std::uint32_t client = 0; client < settings_.clients; ++client)
      self_->send(actors_[client / clients_of_an_actor], client);
  }

  void on_free(std::uint32_t client, clock_type::time_point now) {
    if (now >= end_)
      return retire(1);
    if (settings_.rate == 0)
      return begin(client, now, now);
    idle_.push_back(client);
    begin_those_due(now);
  }

  void begin_those_due(clock_type::time_point now) {
    for (; !idle_.empty() && begun_ < scheduled_; ++begun_) {
      const std::chrono::duration<double> offset{static_cast<double>(begun_)
                                                 / static_cast<double>(settings_.rate)};
      const auto due = began_ + std::chrono::duration_cast<clock_type::duration>(offset);
      if (due > now) {
        if (!std::exchange(is_alarm_set_, true))
          self_->scheduled_send(self_, due, caf::tick_atom_v);
        return;
      }
      begin(idle_.back(), due, now);
      idle_.pop_back();
    }
    if (!idle_.empty())
      retire(std::exchange(idle_, {}).size());
  }

  void begin(std::uint32_t client, clock_type::time_point due, clock_type::time_point now) {
    const bool is_read = std::bernoulli_distribution{settings_.read_share}(random_);
    invoke(client, {random_() % settings_.keys, is_read ? 0 : ++last_written_, due}, now);
  }

  void invoke(std::uint32_t client, const operation& op, clock_type::time_point now) {
    open_[client] = op;
    open_[client].actor = self_;
    record(client, load_history::step::invoke, now);
    const auto target =
      job_.connections[client % job_.connections.size()]->at(job_.data.name_of(op.key));
    // A timeout that is meant to cut stalls short must not fail the filling.
    const auto timeout = meter_
                           ? settings_.timeout
                           : std::max<clock_type::duration>(settings_.timeout, default_timeout);
    if (op.written == 0)
      target.read(
        self_,
        [this, client](read_result result) {
          if (result)
            end(client, {}, *result);
          else
            end(client, result.error());
        },
        timeout);
    else
      target.write(
        self_, job_.data.value_of(op.written),
        [this, client](const write_result& result) {
          end(client, result ? caf::error{} : result.error());
        },
        timeout);
  }

  void end(std::uint32_t client, const caf::error& error,
           const std::optional<std::string>& read = std::nullopt) {
    using enum load_history::step;
    self_ = open_[client].actor;
    const auto now = clock_type::now();
    const bool is_refusal = error && error != errc::outcome_unknown;
    record(client, !error ? ok : is_refusal ? fail : info, now, read);
    if (!meter_) {
      if (error)
        fill_error_ = error;
      return fill_error_ ? stop() : fill_next(client);
    }
    meter_->note(open_[client].written == 0, open_[client].due, now, error);
    // A refusal comes at once, and to try again at once would only spin.
    if (is_refusal)
      self_->delayed_send(self_, 1ms, client);
    else
      on_free(client, now);
  }

  void retire(std::size_t clients) {
    active_ -= clients;
    if (active_ == 0)
      stop();
  }

  void stop() const {
    for (const auto& each : actors_)
      caf::anon_send_exit(each, caf::exit_reason::user_shutdown);
  }

  void record(std::uint32_t client, load_history::step type, clock_type::time_point now,
              const std::optional<std::string>& read = std::nullopt) {
    const auto& op = open_[client];
    if (job_.history)
      job_.history->add({now, op.key, op.written, client, type, op.written == 0}, read);
  }

  load_job& job_;
  const load_settings& settings_;
  std::vector<caf::actor> actors_;
  /// The one that is running.
  caf::event_based_actor* self_ = nullptr;
  caf::error fill_error_;
  /// By client, so that a response handler captures little and allocates nothing.
  std::vector<operation> open_;
  std::mt19937_64 random_{fresh_seed()};
  std::uint64_t last_written_ = 0;
  /// The clients that still fill, and then those that still run.
  std::size_t active_ = fill_clients;
  /// Empty while filling.
  std::optional<load_meter> meter_;
  clock_type::time_point began_;
  clock_type::time_point end_;

  // Only for a fixed rate.
  std::uint64_t scheduled_ = 0;
  std::uint64_t begun_ = 0;
  std::vector<std::uint32_t> idle_;
  bool is_alarm_set_ = false;
};

} // namespace

load_result run_load(caf::actor_system& system, const std::vector<const cluster*>& connections,
                     const load_settings& settings, std::ostream* history) {
  // This also keeps the time to connect out of the figures.
  for (const auto* each : connections)
    if (const auto first = each->at("load").read(settings.timeout); !first)
      throw std::runtime_error{describe(first.error())};
  load_job job{connections, settings};
  if (history != nullptr)
    job.history.emplace(*history, job.data);
  auto result = driver{job}.run(system);
  if (job.history)
    job.history->flush();
  return result;
}

} // namespace onetrip::bench
