// Sockets on 127.0.0.1.

#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>

namespace onetrip::bench {

inline std::string loopback_address(std::uint16_t port) {
  return "127.0.0.1:" + std::to_string(port);
}

/// All that the server says before it hangs up; empty if it does not listen yet.
std::string ask_port(std::uint16_t port, std::string_view question);

/// A port that the system gives to nobody else, though a child may listen on it.
class held_port {
public:
  held_port();
  held_port(const held_port&) = delete;
  held_port& operator=(const held_port&) = delete;
  ~held_port();

  std::uint16_t number() const { return number_; }

  std::string address() const { return loopback_address(number_); }

private:
  int socket_ = -1;
  std::uint16_t number_ = 0;
};

/// Passes connections on to other ports, and holds all bytes back by a delay in each direction.
/// Unlike the kernel's means, it needs no root.
class delaying_relay {
public:
  explicit delaying_relay(std::chrono::nanoseconds delay);
  delaying_relay(const delaying_relay&) = delete;
  delaying_relay& operator=(const delaying_relay&) = delete;
  ~delaying_relay();

  /// Returns a new port that leads to `target`.
  std::uint16_t open_to(std::uint16_t target);

private:
  struct state;
  std::unique_ptr<state> state_;
};

} // namespace onetrip::bench
