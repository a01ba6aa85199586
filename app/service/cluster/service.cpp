#include "app/service/cluster/service.hpp"

#include "app/text/quoting.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <mutex>

namespace onetrip {
namespace {

/// A thread that is logging keeps spdlog's queue alive, and a shutdown would then not drain it.
std::mutex log_mutex;

} // namespace

signal_waiter::signal_waiter(std::initializer_list<int> others) {
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN)); // a log's reader may go away
  sigemptyset(&signals_);
  for (const int each : {SIGINT, SIGTERM, SIGCHLD})
    sigaddset(&signals_, each);
  for (const int each : others)
    sigaddset(&signals_, each);
  ::pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
}

int signal_waiter::wait() const {
  int signal = 0;
  ::sigwait(&signals_, &signal);
  return signal;
}

std::function<void(const std::string&)> open_log(const std::string& name) {
  constexpr std::size_t lines_kept = 512;
  spdlog::init_thread_pool(lines_kept, 1);
  const auto logger = spdlog::create_async_nb<spdlog::sinks::stderr_sink_mt>(name);
  logger->set_pattern("%Y-%m-%d %H:%M:%S.%e %n: %v");
  return [logger](const std::string& line) {
    const std::lock_guard lock{log_mutex};
    logger->info(text::printable(line));
  };
}

void close_log_and_exit(int status) {
  std::thread{[status] {
    std::this_thread::sleep_for(std::chrono::milliseconds{500});
    std::_Exit(status);
  }}.detach();
  const std::lock_guard lock{log_mutex};
  spdlog::shutdown();
  std::_Exit(status);
}

void raise_descriptor_limit() {
  if (rlimit limit{}; ::getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    ::setrlimit(RLIMIT_NOFILE, &limit);
  }
}

void tell_service_manager(const std::string& state) {
  const char* variable = std::getenv("NOTIFY_SOCKET");
  const std::string_view path = variable != nullptr ? variable : "";
  sockaddr_un manager{AF_UNIX, {}};
  if (path.empty() || path.size() > sizeof manager.sun_path)
    return;
  std::ranges::copy(path, std::begin(manager.sun_path));
  if (path.front() == '@') // an abstract name
    manager.sun_path[0] = '\0';
  const int socket = ::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  if (socket < 0)
    return;
  ::sendto(socket, state.data(), state.size(), 0, reinterpret_cast<const sockaddr*>(&manager),
           static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size()));
  ::close(socket);
}

} // namespace onetrip
