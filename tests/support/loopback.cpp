#include "tests/support/loopback.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <system_error>
#include <utility>

namespace onetrip::test {
namespace {

sockaddr_in loopback_at(std::uint16_t port) {
  return {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
}

void enable(int socket, int level, int option) {
  const int on = 1;
  ::setsockopt(socket, level, option, &on, sizeof on);
}

/// -1 if nobody listens.
int connect_to(std::uint16_t port) {
  const int socket = ::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const auto address = loopback_at(port);
  if (::connect(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0)
    return socket;
  ::close(socket);
  return -1;
}

/// Moves what `to` takes at once. False once either side has closed.
bool pass_bytes(int from, int to) {
  std::array<char, 16'384> bytes{};
  const auto arrived = ::recv(from, bytes.data(), bytes.size(), MSG_PEEK | MSG_DONTWAIT);
  if (arrived <= 0)
    return false;
  const auto sent =
    ::send(to, bytes.data(), static_cast<std::size_t>(arrived), MSG_NOSIGNAL | MSG_DONTWAIT);
  if (sent < 0)
    return errno == EAGAIN;
  return ::recv(from, bytes.data(), static_cast<std::size_t>(sent), 0) == sent;
}

} // namespace

reserved_port::reserved_port() : socket_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  auto address = loopback_at(0);
  socklen_t length = sizeof address;
  if (::bind(socket_, reinterpret_cast<sockaddr*>(&address), length) != 0
      || ::getsockname(socket_, reinterpret_cast<sockaddr*>(&address), &length) != 0)
    throw std::system_error{errno, std::generic_category(), "reserving a port"};
  enable(socket_, SOL_SOCKET, SO_REUSEADDR);
  number_ = ntohs(address.sin_port);
}

reserved_port::~reserved_port() {
  ::close(socket_);
}

std::string exchange_bytes(std::uint16_t port, const std::string& bytes) {
  const int socket = connect_to(port);
  if (socket < 0)
    throw std::system_error{errno, std::generic_category(), "connecting"};
  ::send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  std::string answer;
  for (char byte = 0; ::recv(socket, &byte, 1, 0) == 1;)
    answer += byte;
  ::close(socket);
  return answer;
}

proxy::proxy(std::uint16_t target) {
  ::listen(port_.descriptor(), SOMAXCONN);
  thread_ = std::jthread{[this, target](const std::stop_token& stop) { relay(stop, target); }};
}

void proxy::relay(const std::stop_token& stop, std::uint16_t target) {
  int near = -1;
  int far = -1;
  const auto hang_up = [&] {
    for (int* socket : {&near, &far})
      if (*socket >= 0)
        ::close(std::exchange(*socket, -1));
  };
  while (!stop.stop_requested()) {
    const mode now = mode_;
    if (now == mode::cut || far < 0)
      hang_up();
    std::array<pollfd, 3> events{{{port_.descriptor(), POLLIN, 0},
                                  {now == mode::forward_stalled ? -1 : near, POLLIN, 0},
                                  {now == mode::backward_stalled ? -1 : far, POLLIN, 0}}};
    ::poll(events.data(), events.size(), 10);
    if ((events[1].revents != 0 && !pass_bytes(near, far))
        || (events[2].revents != 0 && !pass_bytes(far, near)))
      hang_up();
    if (events[0].revents != 0) {
      hang_up();
      near = ::accept4(port_.descriptor(), nullptr, nullptr, SOCK_CLOEXEC);
      far = now == mode::cut ? -1 : connect_to(target);
      enable(near, IPPROTO_TCP, TCP_NODELAY);
      enable(far, IPPROTO_TCP, TCP_NODELAY);
    }
  }
  hang_up();
}

} // namespace onetrip::test
