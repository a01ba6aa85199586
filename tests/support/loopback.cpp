#include "tests/support/loopback.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <list>
#include <system_error>
#include <utility>
#include <vector>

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

/// Moves what `to` takes at once, and returns how much. -1 once either side has closed.
ssize_t pass_bytes(int from, int to) {
  std::array<char, 16'384> bytes{};
  const auto arrived = ::recv(from, bytes.data(), bytes.size(), MSG_PEEK | MSG_DONTWAIT);
  if (arrived <= 0)
    return -1;
  const auto sent =
    ::send(to, bytes.data(), static_cast<std::size_t>(arrived), MSG_NOSIGNAL | MSG_DONTWAIT);
  if (sent < 0)
    return errno == EAGAIN ? 0 : -1;
  return ::recv(from, bytes.data(), static_cast<std::size_t>(sent), 0);
}

ssize_t pass_ready_bytes(const pollfd& from, int to) {
  return from.revents != 0 ? pass_bytes(from.fd, to) : 0;
}

std::chrono::nanoseconds time_of_a_byte(proxy::mode now) {
  return std::chrono::nanoseconds{now == proxy::mode::narrow ? 400 : 0};
}

struct relayed_connection {
  int near;
  int far;

  relayed_connection(int accepted, int onward) : near(accepted), far(onward) {
    enable(near, IPPROTO_TCP, TCP_NODELAY);
    enable(far, IPPROTO_TCP, TCP_NODELAY);
  }

  relayed_connection(const relayed_connection&) = delete;
  relayed_connection& operator=(const relayed_connection&) = delete;

  ~relayed_connection() {
    ::close(near);
    ::close(far);
  }
};

/// Hangs up at once if there is no connection onward.
void accept_from(const reserved_port& port, int onward,
                 std::list<relayed_connection>& connections) {
  const int accepted = ::accept4(port.descriptor(), nullptr, nullptr, SOCK_CLOEXEC);
  if (onward >= 0)
    connections.emplace_back(accepted, onward);
  else
    ::close(accepted);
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
  std::list<relayed_connection> connections;
  ssize_t most_in_last_turn = 0;
  while (!stop.stop_requested()) {
    const mode now = mode_;
    std::this_thread::sleep_for(std::exchange(most_in_last_turn, 0) * time_of_a_byte(now));
    if (now == mode::cut)
      connections.clear();
    std::vector<pollfd> events{{port_.descriptor(), POLLIN, 0}};
    for (const auto& each : connections) {
      events.push_back({now == mode::forward_stalled ? -1 : each.near, POLLIN, 0});
      events.push_back({now == mode::backward_stalled ? -1 : each.far, POLLIN, 0});
    }
    ::poll(events.data(), events.size(), 10);
    std::size_t next = 1;
    connections.remove_if([&](const relayed_connection& each) {
      const auto at = std::exchange(next, next + 2);
      constexpr ssize_t heartbeat_bytes = 4;
      const auto forward = pass_ready_bytes(events[at], each.far);
      deliveries_ += forward > heartbeat_bytes ? 1 : 0;
      const auto back = pass_ready_bytes(events[at + 1], each.near);
      if (forward < 0 || back < 0)
        return true;
      bytes_carried_ += static_cast<std::uint64_t>(forward + back);
      most_in_last_turn = std::max({most_in_last_turn, forward, back});
      return false;
    });
    if (events[0].revents != 0)
      accept_from(port_, now == mode::cut ? -1 : connect_to(target), connections);
  }
}

} // namespace onetrip::test
