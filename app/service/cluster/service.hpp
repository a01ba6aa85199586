// This folder has what the operator's commands need beside the library.
//
// What a program needs that runs until it is told to stop.

#pragma once

#include <csignal>
#include <functional>
#include <string>

namespace onetrip {

/// Holds back SIGINT, SIGTERM, SIGCHLD and `others` for `wait`. Create it before any thread.
class signal_waiter {
public:
  explicit signal_waiter(std::initializer_list<int> others = {});

  int wait() const;

private:
  sigset_t signals_{};
};

/// A log on standard error that never blocks: if nobody reads it, it drops its oldest lines.
std::function<void(const std::string&)> open_log(const std::string& name);

/// Gives the log half a second to drain, and ends the program.
[[noreturn]] void close_log_and_exit(int status);

/// A node has a descriptor for each client.
void raise_descriptor_limit();

/// Lines such as "READY=1", if a service manager has asked for them as sd_notify(3) describes.
void tell_service_manager(const std::string& state);

} // namespace onetrip
