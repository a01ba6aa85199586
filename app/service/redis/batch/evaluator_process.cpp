#include "app/service/redis/batch/evaluator_process.hpp"

#include "app/service/redis/commands.hpp"
#include "messages/field_codec.hpp"

#include <spawn.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <system_error>

namespace onetrip::redis {
namespace {

/// Of a processor, so that a busy machine refuses no script.
constexpr timeval max_batch_time{1, 0};
/// For a process that somebody has stopped.
constexpr timeval max_silence{30, 0};

using frame_size = std::uint32_t;

/// `transfer` is `send` or `recv`.
template <class Transfer>
bool transfer_all(Transfer transfer, int socket, std::span<char> bytes) {
  while (!bytes.empty()) {
    const auto count = transfer(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count == 0 || (count < 0 && errno != EINTR))
      return false;
    bytes = bytes.subspan(count < 0 ? 0 : static_cast<std::size_t>(count));
  }
  return true;
}

template <class Message>
bool send_frame(int socket, const Message& message) {
  std::vector<char> bytes(sizeof(frame_size));
  field_writer<>{bytes}(message);
  const auto size = static_cast<frame_size>(bytes.size() - sizeof(frame_size));
  std::memcpy(bytes.data(), &size, sizeof size);
  return transfer_all(::send, socket, bytes);
}

template <class Message>
std::optional<Message> receive_frame(int socket) {
  constexpr frame_size max_frame_bytes = 64U << 20U;
  frame_size size = 0;
  if (!transfer_all(::recv, socket, {reinterpret_cast<char*>(&size), sizeof size})
      || size > max_frame_bytes)
    return std::nullopt;
  std::vector<char> bytes(size);
  if (!transfer_all(::recv, socket, bytes))
    return std::nullopt;
  Message message;
  field_reader<> read{bytes};
  read(message);
  return read.is_complete() ? std::optional{std::move(message)} : std::nullopt;
}

} // namespace

int serve_as_evaluator() {
  ::prctl(PR_SET_NAME, "onetrip-scripts");
  const rlimit no_core{};
  ::setrlimit(RLIMIT_CORE, &no_core);
  // Lua's matcher recurses for as long as the stack lasts.
  if (rlimit stack{}; ::getrlimit(RLIMIT_STACK, &stack) == 0) {
    stack.rlim_cur = std::min(stack.rlim_cur, rlim_t{8} << 20U);
    ::setrlimit(RLIMIT_STACK, &stack);
  }
  // The timer's signal must end the process, whatever the node has inherited.
  static_cast<void>(std::signal(SIGPROF, SIG_DFL));
  sigset_t timer_signal;
  sigemptyset(&timer_signal);
  sigaddset(&timer_signal, SIGPROF);
  ::sigprocmask(SIG_UNBLOCK, &timer_signal, nullptr);
  while (const auto work = receive_frame<batch>(STDIN_FILENO)) {
    const itimerval limit{{}, max_batch_time};
    ::setitimer(ITIMER_PROF, &limit, nullptr);
    const auto result = evaluate(*work);
    const itimerval no_limit{};
    ::setitimer(ITIMER_PROF, &no_limit, nullptr);
    if (!send_frame(STDIN_FILENO, result))
      return 1;
  }
  return 0;
}

batch_result evaluator_process::evaluate(const batch& work) {
  // One that was killed while it was idle takes nothing.
  if (id_ == 0 || !send_frame(socket_, work)) {
    end();
    if (const int error = start(); error != 0)
      return batch_result::of_error("ERR busy: cannot start a process for scripts: "
                                    + std::generic_category().message(error));
    send_frame(socket_, work);
  }
  if (auto result = receive_frame<batch_result>(socket_))
    return std::move(*result);
  return batch_result::of_error(
    refusal_of("the script or transaction", end() == SIGPROF ? "takes more than 1 s of a processor"
                                                             : "ended the process that ran it"));
}

int evaluator_process::start() {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    return errno;
  socket_ = ends[0];
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO})
    ::setsockopt(socket_, SOL_SOCKET, option, &max_silence, sizeof max_silence);
  posix_spawn_file_actions_t files;
  ::posix_spawn_file_actions_init(&files);
  ::posix_spawn_file_actions_adddup2(&files, ends[1], STDIN_FILENO);
  ::posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  std::string name = "onetrip";
  std::string flag{evaluator_flag};
  const std::array<char*, 3> words{name.data(), flag.data(), nullptr};
  // No fork, which would copy the page tables of all registers. And this path leads to our own
  // release, even after an upgrade has replaced its file.
  const int error = ::posix_spawn(&id_, "/proc/self/exe", &files, nullptr, words.data(), environ);
  ::posix_spawn_file_actions_destroy(&files);
  ::close(ends[1]);
  if (error != 0)
    id_ = 0;
  return error;
}

int evaluator_process::end() {
  int status = 0;
  if (id_ != 0) {
    ::kill(id_, SIGKILL);
    ::waitpid(std::exchange(id_, 0), &status, 0);
  }
  if (socket_ >= 0)
    ::close(std::exchange(socket_, -1));
  return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

} // namespace onetrip::redis
