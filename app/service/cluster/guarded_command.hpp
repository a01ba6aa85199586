#pragma once

#include "app/service/cluster/terminal.hpp"
#include "app/service/cluster/watchdog.hpp"

#include <csignal>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace onetrip {

struct command_not_started : std::runtime_error {
  command_not_started(const std::string& program, int error_number);

  int error;
};

struct command_ending {
  /// As `waitpid` gives it.
  int wait_status = 0;
  /// The watchdog ended it, or was lost.
  bool was_cut_short = false;
  /// It had the terminal to itself, and died of a SIGINT that did not come from us.
  bool took_interrupt = false;
};

/// A user's command in a process group of its own, which outlives neither a deadline nor this
/// program. It gets this program's signals, descriptors and terminal, as if it ran in its place.
class guarded_command {
public:
  /// On the main thread, before any other thread or descriptor exists. It holds back the signals
  /// that it passes on, so that threads inherit that.
  guarded_command(std::vector<std::string> words, boot_clock::duration grace);

  /// Until `start`, signals end this program as usual.
  void let_signals_through() const;

  /// `setting` is NAME=VALUE, for its environment. Throws `command_not_started`.
  void start(std::string setting, boot_clock::time_point deadline);

  const watchdog& guard() const { return watchdog_; }

  /// Returns once the whole group is gone. What the command leaves behind in it is ended.
  command_ending wait();

private:
  int become_command(char* const* arguments, char* const* environment, int parent,
                     boot_clock::time_point deadline) const;
  void handle_next_signal(const timespec* patience);
  void collect_children();
  void follow_stop(int signal);
  void resume() const;

  std::vector<std::string> words_;
  std::vector<int> inherited_;
  /// In a pipeline or in a script's background, others need the terminal too. The command then gets
  /// it only when it asks.
  bool is_interactive_;
  watchdog watchdog_;
  controlling_terminal terminal_;
  sigset_t held_{};
  sigset_t original_mask_{};
  int own_group_ = ::getpgrp();
  int group_ = 0;
  std::optional<int> wait_status_;
  bool has_watchdog_ = true;
  bool has_passed_interrupt_ = false;
};

/// A shell goes on with its script after Ctrl-C unless it got the SIGINT too, and its child died of
/// it. Returns only if SIGINT is ignored.
void die_of_interrupt(bool with_own_group);

} // namespace onetrip
