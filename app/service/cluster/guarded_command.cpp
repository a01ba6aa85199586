#include "app/service/cluster/guarded_command.hpp"

#include "app/text/quoting.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>

#include <array>
#include <filesystem>
#include <system_error>

namespace onetrip {
namespace {

std::vector<int> open_descriptors() {
  std::vector<int> found;
  for (const auto& entry : std::filesystem::directory_iterator{"/proc/self/fd"})
    found.push_back(std::stoi(entry.path().filename()));
  // One was the listing's own.
  std::erase_if(found, [](int descriptor) { return ::fcntl(descriptor, F_GETFD) != 0; });
  return found;
}

std::vector<char*> environment_with(std::string& setting) {
  const auto start = setting.substr(0, setting.find('=') + 1);
  std::vector<char*> settings{setting.data()};
  for (char** each = environ; *each != nullptr; ++each)
    if (!std::string_view{*each}.starts_with(start))
      settings.push_back(*each);
  settings.push_back(nullptr);
  return settings;
}

/// Lets a signal that is held back have its usual effect. A stop returns once this program is
/// continued, or at once if no shell could do that.
void suffer(int signal, bool with_own_group) {
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  ::kill(with_own_group ? 0 : ::getpid(), signal);
  ::pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  ::pthread_sigmask(SIG_BLOCK, &only, nullptr);
}

bool has_child_in(int group) {
  siginfo_t ignored{};
  return ::waitid(P_PGID, static_cast<id_t>(group), &ignored, WEXITED | WNOHANG | WNOWAIT) == 0;
}

} // namespace

command_not_started::command_not_started(const std::string& program, int error_number)
  : std::runtime_error("cannot run '" + text::excerpt(program)
                       + "': " + std::generic_category().message(error_number)),
    error(error_number) {}

guarded_command::guarded_command(std::vector<std::string> words, boot_clock::duration grace)
  : words_(std::move(words)), inherited_(open_descriptors()),
    is_interactive_(::isatty(STDIN_FILENO) != 0 && ::isatty(STDOUT_FILENO) != 0), watchdog_(grace) {
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL)); // if it is ignored, no status is kept
  ::prctl(PR_SET_CHILD_SUBREAPER, 1);               // to learn when the whole group is gone
  sigemptyset(&held_);
  for (const int each : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGWINCH,
                         SIGTSTP, SIGCONT, SIGCHLD, SIGTTOU, SIGPIPE})
    sigaddset(&held_, each);
  ::pthread_sigmask(SIG_BLOCK, &held_, &original_mask_);
}

void guarded_command::let_signals_through() const {
  ::pthread_sigmask(SIG_SETMASK, &original_mask_, nullptr);
}

void guarded_command::start(std::string setting, boot_clock::time_point deadline) {
  ::pthread_sigmask(SIG_BLOCK, &held_, nullptr);
  std::vector<char*> arguments(words_.size() + 1, nullptr);
  for (std::size_t index = 0; index < words_.size(); ++index)
    arguments[index] = words_[index].data();
  const auto environment = environment_with(setting);
  const int parent = ::getpid();
  std::array<int, 2> report{};
  group_ = ::pipe2(report.data(), O_CLOEXEC) == 0 ? ::fork() : -1;
  if (group_ < 0)
    throw command_not_started{words_.front(), errno};
  if (group_ == 0) {
    const int error = become_command(arguments.data(), environment.data(), parent, deadline);
    std::ignore = ::write(report[1], &error, sizeof error);
    ::_exit(1);
  }
  ::close(report[1]);
  int error = 0;
  const bool has_failed = ::read(report[0], &error, sizeof error) > 0;
  ::close(report[0]);
  if (has_failed) {
    wait();
    throw command_not_started{words_.front(), error};
  }
}

/// In the child of a program with threads, so it must not allocate. Returns only an `errno`.
int guarded_command::become_command(char* const* arguments, char* const* environment, int parent,
                                    boot_clock::time_point deadline) const {
  ::prctl(PR_SET_PDEATHSIG, SIGKILL); // in case the watchdog is killed together with its program
  if (::getppid() != parent)
    return ESRCH;
  // It leads the group, or a command such as `timeout` would leave it by making its own.
  if (::setpgid(0, 0) != 0 || !watchdog_.watch(::getpid(), deadline))
    return errno;
  if (is_interactive_)
    terminal_.pass(own_group_, ::getpid());
  ::close_range(0, ~0U, CLOSE_RANGE_CLOEXEC); // Asio's sockets would stay open
  for (const int each : inherited_)
    ::fcntl(each, F_SETFD, 0);
  static_cast<void>(std::signal(SIGPIPE, SIG_DFL));
  ::sigprocmask(SIG_SETMASK, &original_mask_, nullptr);
  ::execvpe(arguments[0], arguments, environment);
  return errno;
}

command_ending guarded_command::wait() {
  while (!wait_status_)
    handle_next_signal(nullptr);
  command_ending ending{*wait_status_, watchdog_.has_struck() || !has_watchdog_};
  if (has_child_in(group_))
    watchdog_.strike();
  // No signal tells of a process that leaves the group.
  for (const timespec patience{0, 100'000'000}; has_child_in(group_);)
    handle_next_signal(&patience);
  watchdog_.dismiss();
  const bool had_terminal = terminal_.pass(group_, own_group_);
  ending.took_interrupt = had_terminal && !has_passed_interrupt_ && WIFSIGNALED(ending.wait_status)
                          && WTERMSIG(ending.wait_status) == SIGINT;
  return ending;
}

void guarded_command::handle_next_signal(const timespec* patience) {
  const int signal = ::sigtimedwait(&held_, nullptr, patience);
  has_passed_interrupt_ |= signal == SIGINT;
  if (signal == SIGCHLD)
    collect_children();
  else if (signal == SIGCONT)
    resume();
  else if (signal > 0 && signal != SIGTTOU && signal != SIGPIPE)
    ::kill(-group_, signal);
}

void guarded_command::collect_children() {
  int status = 0;
  for (int id = 0; (id = ::waitpid(-1, &status, WNOHANG | WUNTRACED)) > 0;) {
    if (id == group_ && WIFSTOPPED(status)) {
      follow_stop(WSTOPSIG(status));
    } else if (id == group_) {
      wait_status_ = status;
    } else if (id == watchdog_.id() && !WIFSTOPPED(status)) {
      has_watchdog_ = false;
      ::kill(-group_, SIGKILL);
    }
  }
}

/// A shell knows only our group, so that must stop when the terminal stops the command's.
void guarded_command::follow_stop(int signal) {
  if (signal == SIGTSTP) {
    suffer(SIGTSTP, terminal_.pass(group_, own_group_));
    resume();
  } else if (signal == SIGTTIN || signal == SIGTTOU) {
    is_interactive_ = true;
    if (terminal_.pass(own_group_, group_))
      ::kill(-group_, SIGCONT);
    else
      suffer(SIGTSTP, terminal_.exists());
  }
}

void guarded_command::resume() const {
  if (is_interactive_)
    terminal_.pass(own_group_, group_);
  ::kill(-group_, SIGCONT);
}

void die_of_interrupt(bool with_own_group) {
  suffer(SIGINT, with_own_group);
}

} // namespace onetrip
