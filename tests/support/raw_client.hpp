#pragma once

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>

namespace onetrip::test {

/// A connection to a port on loopback that hands over Redis's replies byte for byte.
class raw_client {
public:
  /// If nobody listens, it is as if the connection had been closed.
  explicit raw_client(std::uint16_t port) {
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
    const int on = 1;
    ::setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    is_closed_ =
      ::connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0;
  }

  raw_client(const raw_client&) = delete;
  raw_client& operator=(const raw_client&) = delete;
  ~raw_client() { ::close(socket_); }

  void send(std::string_view bytes) const {
    ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }

  void end_input() const { ::shutdown(socket_, SHUT_WR); }

  /// One whole reply, with its elements; "" once the connection is closed.
  std::string reply() {
    std::size_t end = 0;
    for (long missing = 1; missing > 0; --missing) {
      const auto start = end;
      while (input_.find("\r\n", start) == std::string::npos)
        if (!receive())
          return {};
      end = input_.find("\r\n", start) + 2;
      const char type = input_[start];
      const auto size = std::strtol(&input_[start + 1], nullptr, 10);
      if (type == '*' || type == '%' || type == '~' || type == '>')
        missing += std::max(size, 0L) * (type == '%' ? 2 : 1);
      if ((type == '$' || type == '=') && size >= 0)
        end += static_cast<std::size_t>(size) + 2;
      while (input_.size() < end)
        if (!receive())
          return {};
    }
    auto whole = input_.substr(0, end);
    input_.erase(0, end);
    return whole;
  }

  /// Sends an inline command.
  std::string ask(const std::string& line) {
    send(line + "\r\n");
    return reply();
  }

private:
  bool receive() {
    constexpr int hang_ms = 120'000;
    if (pollfd event{socket_, POLLIN, 0}; !is_closed_ && ::poll(&event, 1, hang_ms) == 0)
      throw std::runtime_error{"waited in vain for a reply"};
    std::array<char, 16'384> bytes{};
    const auto count = is_closed_ ? 0 : ::recv(socket_, bytes.data(), bytes.size(), 0);
    is_closed_ = count <= 0;
    if (!is_closed_)
      input_.append(bytes.data(), static_cast<std::size_t>(count));
    return !is_closed_;
  }

  int socket_ = ::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  std::string input_;
  bool is_closed_ = false;
};

} // namespace onetrip::test
