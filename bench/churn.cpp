// Names that come and go, and are never used again.

#include "app/cli/cluster_flags.hpp"
#include "app/cli/values.hpp"
#include "bench/commands.hpp"

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/scoped_actor.hpp>
#include <fmt/format.h>

#include <iostream>
#include <random>

namespace onetrip::bench {
namespace {

struct churn_flags {
  cli::client_flags client;
  std::uint64_t names = 1'000'000;
  std::uint64_t alive = 10'000;
  std::uint64_t clients = 500;
  std::uint64_t rate = 0;
  std::uint64_t expire_every = 0;
  bool overwrites = false;
};

/// Of C clients, each takes every C-th turn. Turn k writes name k, and deletes an earlier name of
/// the same client. Its actors share the system's one thread.
class churn {
public:
  churn(const cluster& target, const churn_flags& flags) : target_(target), flags_(flags) {}

  /// Returns the time that it took. Throws `std::runtime_error` if an operation failed.
  std::chrono::duration<double> run(caf::actor_system& system) {
    // CAF searches an actor's open requests one by one.
    constexpr std::uint64_t clients_at_an_actor = 32;
    const auto behavior = [](caf::event_based_actor* self, churn* shared) -> caf::behavior {
      return {[self, shared](std::uint64_t turn) { shared->write(self, turn); }};
    };
    while (actors_.size() * clients_at_an_actor < flags_.clients)
      actors_.push_back(system.spawn(behavior, this));
    const caf::scoped_actor caller{system};
    for (std::uint64_t client = 0; client < flags_.clients; ++client)
      caller->send(actors_[client / clients_at_an_actor], client);
    caller->wait_for(actors_);
    if (failure_)
      throw std::runtime_error{describe(failure_)};
    return std::chrono::steady_clock::now() - start_;
  }

private:
  static constexpr std::chrono::milliseconds short_life{250};

  void write(caf::event_based_actor* self, std::uint64_t turn) {
    if (turn >= flags_.names)
      return erase(self, turn);
    const auto then = [this, self, turn](const write_result& done) {
      done ? erase(self, turn) : retire(done.error());
    };
    if (expires(turn))
      at(turn).write_for(self, bytes_, short_life, then, flags_.client.timeout);
    else
      at(turn).write(self, bytes_, then, flags_.client.timeout);
  }

  void erase(caf::event_based_actor* self, std::uint64_t turn) {
    if (failure_ || turn >= flags_.names + lag_)
      return retire({});
    if (turn < lag_ || expires(turn - lag_))
      return plan(self, turn + flags_.clients);
    const auto then = [this, self, turn](const write_result& done) {
      done ? plan(self, turn + flags_.clients) : retire(done.error());
    };
    if (flags_.overwrites)
      at(turn - lag_).write(self, "", then, flags_.client.timeout);
    else
      at(turn - lag_).erase(self, then, flags_.client.timeout);
  }

  void plan(caf::event_based_actor* self, std::uint64_t turn) const {
    if (flags_.rate == 0 || turn >= flags_.names)
      return self->send(self, turn);
    const std::chrono::nanoseconds offset{turn * 1'000'000'000 / flags_.rate};
    self->scheduled_send(self, start_ + offset, turn);
  }

  void retire(const caf::error& error) {
    if (error)
      failure_ = error;
    if (++retired_ == flags_.clients)
      for (const auto& each : actors_)
        caf::anon_send_exit(each, caf::exit_reason::user_shutdown);
  }

  bool expires(std::uint64_t turn) const {
    return flags_.expire_every != 0 && turn % flags_.expire_every == 0;
  }

  /// In no order, as the ids of sessions are. The factor is odd, so no two turns share a name.
  named_client at(std::uint64_t turn) const {
    const auto index = flags_.overwrites ? turn % (2 * lag_) : turn;
    return target_.at(fmt::format("churn/{:016x}", (first_ + index) * 0x9e37'79b9'7f4a'7c15));
  }

  const cluster& target_;
  const churn_flags& flags_;
  /// The turns from a name's write to its deletion.
  std::uint64_t lag_ = (flags_.alive + flags_.clients - 1) / flags_.clients * flags_.clients;
  std::uint64_t first_ = std::uint64_t{std::random_device{}()} << 32U;
  std::string bytes_ = std::string(64, 'v');
  std::vector<caf::actor> actors_;
  std::uint64_t retired_ = 0;
  caf::error failure_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

cli::exit_code run_churn(const churn_flags& flags) {
  const cli::cluster_client client{flags.client};
  const auto seconds = churn{*client, flags}.run(client.system()).count();
  const auto rate = static_cast<double>(flags.names) / seconds;
  std::cout << (flags.client.json
                  ? fmt::format(R"({{"seconds":{:.2f},"names_per_second":{:.0f}}})", seconds, rate)
                  : fmt::format("{} names in {:.2f} s, {:.0f} a second", flags.names, seconds,
                                rate))
            << '\n';
  return cli::exit_code::done;
}

} // namespace

cli::command churn_command() {
  const auto flags = std::make_shared<churn_flags>();
  constexpr std::uint64_t billion = 1'000'000'000;
  return {
    "churn", "Write names that are never used again to a running cluster, and delete them",
    "onetrip-bench churn --names 100000 --expire-every 10",
    cli::joined(
      {{cli::count_flag("--names", "K", "Names in all", flags->names, 1, billion),
        cli::count_flag("--alive", "K", "Names between write and deletion", flags->alive, 1,
                        billion),
        cli::count_flag("--clients", "C", "Operations in flight", flags->clients, 1, 10'000),
        cli::count_flag("--rate", "R", "Names a second; 0 for full speed", flags->rate, 0, billion),
        cli::count_flag("--expire-every", "K", "Let each K-th expire after 250 ms; 0 for none",
                        flags->expire_every, 0, billion),
        cli::switch_flag("--overwrite", "To compare: use few names, and write in place of deleting",
                         flags->overwrites)},
       flags->client.describe()}),
    [flags] { return run_churn(*flags); }};
}

} // namespace onetrip::bench
