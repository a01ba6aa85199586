#include "app/service/cluster/cluster_lock.hpp"

#include "actors/process/error.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <condition_variable>
#include <random>
#include <thread>

namespace onetrip {
namespace {

/// Some failures come at once.
constexpr std::chrono::milliseconds pause_after_failure{50};

/// The host and the process are for whoever wonders who has the lock.
std::string new_lock_identity() {
  std::array<char, 256> host{};
  ::gethostname(host.data(), host.size() - 1);
  std::random_device source;
  return fmt::format("{}:{}:{:08x}{:08x}{:08x}:", host.data(), ::getpid(), source(), source(),
                     source());
}

bool may_pass(const caf::error& error) {
  return error == errc::no_majority || error == errc::outcome_unknown || error == errc::busy
         || error == errc::process_down;
}

/// False if it was told to stop.
bool sleep_unless_stopped(const std::stop_token& stop, boot_clock::duration time) {
  std::mutex mutex;
  std::unique_lock lock{mutex};
  return !std::condition_variable_any{}.wait_for(lock, stop, time,
                                                 [&] { return stop.stop_requested(); });
}

} // namespace

cluster_lock::cluster_lock(const register_set& registers, std::string name, lock_schedule schedule,
                           timeout_duration timeout, warning_sink warn)
  : name_(std::move(name)), lock_(registers.at(name_)),
    counter_(registers.at(std::string{fence_name})), schedule_(schedule), timeout_(timeout),
    warn_(std::move(warn)), identity_(new_lock_identity()) {}

caf::expected<std::optional<std::int64_t>>
cluster_lock::acquire(std::optional<std::chrono::milliseconds> patience) {
  const auto limit = patience ? boot_clock::now() + *patience : boot_clock::time_point::max();
  for (;;) {
    const auto is_acquired = wait_and_take(limit);
    if (is_acquired)
      return *is_acquired ? std::optional{fence_} : std::nullopt;
    if (!is_worth_another_attempt(is_acquired.error(), limit))
      return is_acquired.error();
    if (++failures_ == 1)
      warn_(describe(is_acquired.error()) + "; still trying for the lock");
    std::this_thread::sleep_for(pause_after_failure);
  }
}

bool cluster_lock::is_worth_another_attempt(const caf::error& error,
                                            boot_clock::time_point limit) const {
  // Our token may be there, and the next claim would find it.
  if (error == errc::outcome_unknown && failures_ == 0)
    return true;
  return may_pass(error) && has_had_answer_ && boot_clock::now() < limit;
}

caf::expected<bool> cluster_lock::wait_and_take(boot_clock::time_point limit) {
  for (;;) {
    const auto is_claimed = claim();
    if (!is_claimed)
      return is_claimed.error();
    if (*is_claimed)
      return draw_fence();
    if (boot_clock::now() >= limit)
      return false;
    wait_until_free(limit);
  }
}

/// The token is there both before and after the number is drawn, and no token is written twice. So
/// the number is drawn under the lock, and each later holder draws a higher one.
caf::expected<bool> cluster_lock::draw_fence() {
  const auto drawn =
    counter_.apply({update::always{}, update::add{1}, update::no_lifetime{}}, timeout_);
  if (!drawn && !may_pass(drawn.error()))
    return make_error(errc_of(drawn.error()).value_or(errc::not_a_number),
                      fmt::format("{}: {}", fence_name, cause_in(drawn.error())));
  if (!drawn)
    return drawn.error();
  fence_ = drawn->number;
  const auto is_confirmed = renew(timeout_);
  if (!is_confirmed)
    return is_confirmed.error();
  if (!*is_confirmed || boot_clock::now() > renewed_ + schedule_.lifetime / 2)
    return make_error(errc::busy, "the lock was lost or nearly over before it could be used");
  return true;
}

/// Each claim has a new token, since one whose outcome is unknown may take effect at any later
/// time.
caf::expected<bool> cluster_lock::claim() {
  const auto token = identity_ + std::to_string(++claims_);
  const auto done = lock_.apply(
    {update::if_value{}, update::set_value{token}, update::live_for{schedule_.lifetime}}, timeout_);
  if (!done) {
    if (done.error() == errc::outcome_unknown && token_.empty())
      token_ = token;
    return done.error();
  }
  has_had_answer_ = true;
  const auto found = done->is_applied ? token : done->found.value.value_or("");
  if (is_ours(found)) {
    token_ = found;
    return true;
  }
  token_.clear();
  failures_ = 0;
  if (!done->found.lifetime && found != holder_)
    warn_(text::excerpt(name_) + " holds a value with no lifetime, which only a delete will free");
  holder_ = found;
  return false;
}

caf::expected<bool> cluster_lock::renew(timeout_duration timeout) {
  const auto sent = boot_clock::now();
  const auto done = lock_.apply(
    {update::if_value{token_}, update::keep_value{}, update::live_for{schedule_.lifetime}},
    timeout);
  if (!done)
    return done.error();
  if (done->is_applied)
    renewed_ = sent;
  return done->is_applied;
}

/// It also returns at the limit and on an error; the next claim tells how things stand.
void cluster_lock::wait_until_free(boot_clock::time_point limit) const {
  auto changes = lock_.watch();
  for (auto now = boot_clock::now(); now < limit; now = boot_clock::now()) {
    const auto value = changes.next(std::min<timeout_duration>(timeout_, limit - now));
    if (value && (!*value || is_ours(**value)))
      return;
    if (!value && value.error() != errc::no_change) {
      std::this_thread::sleep_for(pause_after_failure);
      return;
    }
  }
}

bool cluster_lock::keep(const std::stop_token& stop, const std::function<void()>& on_renewal) {
  const auto until_due = [&] {
    return trouble_.empty() ? renewed_ + schedule_.renewal() - boot_clock::now()
                            : boot_clock::duration{pause_after_failure};
  };
  while (sleep_unless_stopped(stop, until_due())) {
    const auto is_renewed = renew(short_timeout());
    if (!is_renewed) {
      trouble_ = describe(is_renewed.error());
    } else if (!*is_renewed) {
      trouble_ = "it has expired, or someone deleted or replaced it";
      return false;
    } else {
      trouble_.clear();
      on_renewal();
    }
  }
  return true;
}

caf::expected<bool> cluster_lock::release() {
  if (token_.empty())
    return false;
  const auto erase = [&] { return lock_.compare_and_set(token_, std::nullopt, short_timeout()); };
  const auto first = erase();
  if (first)
    return first->is_applied;
  if (first.error() != errc::outcome_unknown)
    return first.error();
  const auto second = erase();
  return second ? caf::expected<bool>{true} : second.error();
}

/// So that a silent node leaves time to ask another.
timeout_duration cluster_lock::short_timeout() const {
  return std::min<timeout_duration>(timeout_, schedule_.lifetime / 5);
}

} // namespace onetrip
