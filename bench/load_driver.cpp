#include "bench/load_driver.hpp"

#include "app/experiment/recorded_history.hpp"
#include "app/text/quoting.hpp"

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>
#include <fmt/core.h>

#include <future>
#include <random>

namespace onetrip::bench {
namespace {

using namespace std::chrono_literals;
using clock_type = std::chrono::steady_clock;

/// One actor begins and ends all operations, so the order of its lines is their real order.
class driver : public caf::event_based_actor {
public:
  driver(caf::actor_config& config, const cluster* target, load_settings settings,
         std::ostream* history, std::shared_ptr<std::promise<load_result>> finished)
    : caf::event_based_actor(config), target_(target), settings_(std::move(settings)),
      history_(history), done_(std::move(finished)), prefix_(fmt::format("load-{:x}/", random_())),
      running_(settings_.clients) {}

  caf::behavior make_behavior() override {
    for (std::uint64_t client = 0; client < settings_.clients; ++client)
      begin(client);
    return {[this](std::uint64_t client) { begin(client); }};
  }

  void on_exit() override { done_->set_value(std::move(result_)); }

private:
  struct operation {
    std::uint64_t client;
    std::uint64_t key;
    /// The number that it writes; 0 for a read.
    std::uint64_t written;
    clock_type::time_point begun;
  };

  void begin(std::uint64_t client) {
    const auto now = clock_type::now();
    if (now - started_ >= settings_.duration)
      return retire(now);
    const bool is_read = std::bernoulli_distribution{settings_.read_share}(random_);
    const operation op{client, random_() % settings_.keys, is_read ? 0 : ++last_written_, now};
    record(op, "invoke", std::nullopt, now);
    const auto target = target_->at(name_of(op.key));
    if (is_read)
      target.read(
        this,
        [this, op](read_result result) {
          end(op, result ? caf::error{} : result.error(),
              result ? std::move(*result) : std::nullopt);
        },
        settings_.timeout);
    else
      target.write(
        this, padded(std::to_string(op.written)),
        [this, op](const write_result& result) { end(op, result.error(), std::nullopt); },
        settings_.timeout);
  }

  void end(const operation& op, const caf::error& error, const std::optional<std::string>& read) {
    const auto now = clock_type::now();
    if (error) {
      record(op, error == errc::outcome_unknown ? "info" : "fail", std::nullopt, now);
      ++result_.errors[errc_of(error).value_or(errc::outcome_unknown)];
      result_.last_error = describe(error);
      // A refusal comes at once, and to try again at once would only spin.
      if (error != errc::outcome_unknown)
        return delayed_send(this, 1ms, op.client);
    } else {
      record(op, "ok", read, now);
      ++(op.written == 0 ? result_.reads : result_.writes);
      ++result_.latencies[std::chrono::round<std::chrono::microseconds>(now - op.begun).count()];
      note_gap(now);
    }
    begin(op.client);
  }

  void retire(clock_type::time_point now) {
    if (--running_ > 0)
      return;
    note_gap(started_ + settings_.duration);
    result_.elapsed = now - started_;
    quit();
  }

  void note_gap(clock_type::time_point now) {
    result_.longest_gap = std::max(result_.longest_gap, now - std::exchange(last_success_, now));
  }

  std::string name_of(std::uint64_t key) const {
    const auto& owners = settings_.owners;
    return (owners.empty() ? "" : '@' + owners[key % owners.size()] + '/') + prefix_
           + std::to_string(key);
  }

  std::string padded(std::string number) const {
    number.resize(std::max<std::size_t>(number.size(), settings_.value_bytes), '.');
    return number;
  }

  /// The history has a value without its padding, unless that was damaged.
  void record(const operation& op, std::string_view type, const std::optional<std::string>& read,
              clock_type::time_point now) const {
    if (history_ == nullptr)
      return;
    std::string value = op.written > 0 ? fmt::format(R"("{}")", op.written) : "null";
    if (read) {
      const auto number = read->substr(0, read->find('.'));
      value = text::json_string(padded(number) == read ? number : "damaged: " + *read);
    }
    *history_ << history_line(op.client, type, op.written > 0 ? "write" : "read",
                              '"' + name_of(op.key) + '"', value, now - started_);
  }

  const cluster* target_;
  load_settings settings_;
  std::ostream* history_;
  std::shared_ptr<std::promise<load_result>> done_;
  std::mt19937_64 random_{std::uint64_t{std::random_device{}()} << 32U | std::random_device{}()};
  std::string prefix_;
  std::uint64_t running_;
  std::uint64_t last_written_ = 0;
  clock_type::time_point started_ = clock_type::now();
  clock_type::time_point last_success_ = started_;
  load_result result_;
};

} // namespace

load_result run_load(caf::actor_system& system, const cluster& target,
                     const load_settings& settings, std::ostream* history) {
  // This also keeps the time to connect out of the figures.
  if (const auto first = target.at("load").read(settings.timeout); !first)
    throw std::runtime_error{describe(first.error())};
  const auto done = std::make_shared<std::promise<load_result>>();
  auto result = done->get_future();
  system.spawn<driver>(&target, settings, history, done);
  return result.get();
}

} // namespace onetrip::bench
