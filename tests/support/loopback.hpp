// Sockets on 127.0.0.1 for tests.

#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <thread>

namespace onetrip::test {

/// A port that the system gives to nobody else, though a node may listen on it.
class reserved_port {
public:
  reserved_port();
  reserved_port(const reserved_port&) = delete;
  reserved_port& operator=(const reserved_port&) = delete;
  ~reserved_port();

  std::uint16_t number() const { return number_; }

  std::string address() const { return "127.0.0.1:" + std::to_string(number_); }

  int descriptor() const { return socket_; }

private:
  int socket_;
  std::uint16_t number_ = 0;
};

/// Sends bytes, and returns all that comes back until the other side closes the connection.
std::string exchange_bytes(std::uint16_t port, const std::string& bytes);

/// Relays connections to a port, and breaks them on request.
class proxy {
public:
  /// A stalled direction holds its bytes back, as a partition does. A narrow link carries
  /// 20 Mbit/s each way.
  enum class mode : std::uint8_t { open, cut, forward_stalled, backward_stalled, narrow };

  explicit proxy(std::uint16_t target);

  std::string address() const { return port_.address(); }

  void set(mode next) { mode_ = next; }

  /// How often it has passed on more than a heartbeat towards the target.
  std::uint64_t deliveries() const { return deliveries_; }

  /// In both directions.
  std::uint64_t bytes_carried() const { return bytes_carried_; }

private:
  void relay(const std::stop_token& stop, std::uint16_t target);

  reserved_port port_;
  std::atomic<mode> mode_{mode::open};
  std::atomic<std::uint64_t> deliveries_{0};
  std::atomic<std::uint64_t> bytes_carried_{0};
  std::jthread thread_;
};

} // namespace onetrip::test
