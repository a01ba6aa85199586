#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/cluster_lock.hpp"
#include "app/service/cluster/guarded_command.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <thread>

namespace onetrip::cli {
namespace {

constexpr std::chrono::days longest_lock_time{365};

struct lock_flags {
  client_flags client;
  std::string name;
  lock_schedule schedule{std::chrono::seconds{10}};
  std::optional<std::chrono::milliseconds> patience;
  std::vector<std::string> words;
};

command_ending run_while_renewing(guarded_command& job, cluster_lock& lock, std::int64_t fence) {
  try {
    job.start(fmt::format("ONETRIP_FENCE={}", fence), lock.deadline());
  } catch (const command_not_started& failure) {
    if (failure.error == ETIMEDOUT)
      throw std::runtime_error{"the lock was nearly over before the command could start"};
    // As a shell has them.
    throw coded_error{static_cast<exit_code>(failure.error == ENOENT ? 127 : 126), failure.what()};
  }
  const std::jthread renewals{[&](const std::stop_token& stop) {
    if (!lock.keep(stop, [&] { job.guard().move_deadline(lock.deadline()); }))
      job.guard().strike();
  }};
  return job.wait();
}

command_ending acquire_and_run(guarded_command& job, cluster_lock& lock, const lock_flags& flags) {
  const auto name = text::excerpt(flags.name);
  const auto fence = or_raise(lock.acquire(flags.patience));
  if (!fence)
    throw coded_error{exit_code::definite_no, fmt::format("the lock {} is held by '{}'", name,
                                                          text::excerpt(lock.holder()))};
  const auto ending = run_while_renewing(job, lock, *fence);
  if (ending.was_cut_short)
    throw std::runtime_error{
      fmt::format("the command was ended, since the lock {} could not be kept: {}", name,
                  lock.trouble().empty() ? "a renewal came too late, or the watchdog was killed"
                                         : lock.trouble())};
  return ending;
}

command_ending run_under_lock(const lock_flags& flags) {
  guarded_command job{flags.words, flags.schedule.grace()};
  const cluster_client client{flags.client};
  job.let_signals_through();
  cluster_lock lock{*client, flags.name, flags.schedule, flags.client.timeout, warn};
  command_ending ending;
  try {
    ending = acquire_and_run(job, lock, flags);
  } catch (const std::exception&) {
    std::ignore = lock.release(); // if that fails too, the lock expires
    throw;
  }
  if (const auto released = lock.release(); !released)
    warn(describe(released.error()) + "; the lock is left to expire");
  else if (!*released)
    warn("the lock was no longer ours when the command ended");
  return ending;
}

exit_code lock_and_run(const lock_flags& flags) {
  if (flags.name == fence_name)
    throw usage_error{flags.name + " counts the fencing numbers, so it cannot be a lock"};
  const auto ending = run_under_lock(flags);
  if (WIFEXITED(ending.wait_status))
    return static_cast<exit_code>(WEXITSTATUS(ending.wait_status));
  const int signal = WTERMSIG(ending.wait_status);
  if (signal == SIGINT)
    die_of_interrupt(ending.took_interrupt);
  return static_cast<exit_code>(128 + signal);
}

} // namespace

command lock_command() {
  const auto flags = std::make_shared<lock_flags>();
  flag words{"command", "COMMAND...",
             "The program and its arguments; $ONETRIP_FENCE is its fencing number",
             [flags](const std::string& word) { flags->words.push_back(word); }};
  words.takes_the_rest = true;
  auto of_clients = flags->client.describe();
  // The output is the command's.
  std::erase_if(of_clients, [](const flag& each) { return each.name == "--json"; });
  return {
    "lock", "Run a command while holding a lock, and end it if the lock cannot be renewed",
    "onetrip lock locks/backup --wait 1m -- ./backup.sh",
    joined({{{"name", "NAME", "The register that is the lock",
              [flags](const std::string& name) { flags->name = name; }},
             words,
             {"--ttl", "D", "How long the lock outlives a dead holder (default 10s, at least 1s)",
              [flags](const std::string& text) {
                flags->schedule.lifetime = parse_long_duration(text, std::chrono::seconds{1},
                                                               longest_lock_time, "1s to 365d");
              }},
             {"--wait", "D", "Exit 1 if another still holds it after this long (default: no limit)",
              [flags](const std::string& text) {
                flags->patience = parse_long_duration(text, {}, longest_lock_time, "0s to 365d");
              }}},
            of_clients}),
    [flags] { return lock_and_run(*flags); }};
}

} // namespace onetrip::cli
