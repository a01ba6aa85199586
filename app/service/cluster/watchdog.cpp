#include "app/service/cluster/watchdog.hpp"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <system_error>

namespace onetrip {
namespace {

struct watchdog_order {
  /// 0 for the same as before.
  std::int64_t group = 0;
  boot_clock::time_point deadline = boot_clock::time_point::max();
};

bool send_order(int socket, const watchdog_order& order) {
  return ::send(socket, &order, sizeof order, MSG_NOSIGNAL | MSG_DONTWAIT) > 0;
}

/// False if `time` came before anything to read.
bool is_readable_before(int socket, int timer, boot_clock::time_point time) {
  if (time <= boot_clock::now())
    return false;
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  const itimerspec setting{{}, {seconds.time_since_epoch().count(), (time - seconds).count()}};
  ::timerfd_settime(timer, TFD_TIMER_ABSTIME, &setting, nullptr);
  std::array<pollfd, 2> awaited{{{socket, POLLIN, 0}, {timer, POLLIN, 0}}};
  while (::poll(awaited.data(), awaited.size(), -1) < 0 && errno == EINTR) {
  }
  return awaited[0].revents != 0;
}

/// Nothing that is meant for the program, its group or its terminal may end the watchdog, and it
/// must keep no pipe of theirs open.
void stand_apart(int socket, int timer) {
  sigset_t all;
  sigfillset(&all);
  ::sigprocmask(SIG_SETMASK, &all, nullptr);
  ::setsid();
  ::prctl(PR_SET_NAME, "lock-watchdog");
  const int last = std::max(socket, timer);
  for (int each = 0; each < last; ++each)
    if (each != socket && each != timer)
      ::close(each);
  ::close_range(static_cast<unsigned>(last) + 1, ~0U, 0);
}

[[noreturn]] void keep_watch(int socket, int timer, boot_clock::duration grace) {
  watchdog_order order;
  const auto receive = [&] { return ::recv(socket, &order, sizeof order, 0) > 0; };
  if (!receive() || order.group <= 0)
    ::_exit(0);
  const auto group = static_cast<pid_t>(order.group);
  bool has_program = true;
  while (has_program && is_readable_before(socket, timer, order.deadline - grace))
    has_program = receive();
  auto deadline = order.deadline;
  if (has_program) {
    send_order(socket, order);
    if (boot_clock::now() < deadline) {
      ::kill(-group, SIGTERM);
      ::kill(-group, SIGCONT); // it may be stopped
    }
    while (is_readable_before(socket, timer, deadline) && receive())
      deadline = std::min(deadline, order.deadline);
  }
  ::kill(-group, SIGKILL);
  ::_exit(0);
}

} // namespace

watchdog::watchdog(boot_clock::duration grace) : grace_(grace) {
  std::array<int, 2> ends{};
  const int timer = ::timerfd_create(CLOCK_BOOTTIME, TFD_CLOEXEC);
  const bool is_ready =
    timer >= 0 && ::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) == 0;
  id_ = is_ready ? ::fork() : -1;
  if (id_ < 0)
    throw std::system_error{errno, std::generic_category(), "cannot start a watchdog"};
  if (id_ == 0) {
    ::close(ends[0]);
    stand_apart(ends[1], timer);
    keep_watch(ends[1], timer, grace);
  }
  ::close(timer);
  ::close(ends[1]);
  socket_ = ends[0];
}

watchdog::~watchdog() {
  ::close(socket_);
  ::waitpid(id_, nullptr, 0);
}

bool watchdog::watch(int group, boot_clock::time_point deadline) const {
  if (boot_clock::now() < deadline - grace_)
    return send_order(socket_, {group, deadline});
  errno = ETIMEDOUT;
  return false;
}

void watchdog::move_deadline(boot_clock::time_point deadline) const {
  send_order(socket_, {0, deadline});
}

bool watchdog::has_struck() const {
  watchdog_order word;
  const auto peek = [&] { return ::recv(socket_, &word, sizeof word, MSG_PEEK | MSG_DONTWAIT); };
  // If it ended with an order unread, that error comes once, ahead of its word.
  const auto first = peek();
  return first > 0 || (first < 0 && errno == ECONNRESET && peek() > 0);
}

void watchdog::dismiss() const {
  ::shutdown(socket_, SHUT_WR);
}

} // namespace onetrip
