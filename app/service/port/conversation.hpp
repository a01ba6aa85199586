#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace onetrip::port {

enum class certificate_need : std::uint8_t { none, optional, required };

/// The protocol of one connection, with no I/O. All calls come on its server's thread.
class conversation {
public:
  conversation() = default;
  conversation(const conversation&) = delete;
  conversation& operator=(const conversation&) = delete;
  virtual ~conversation() = default;

  /// Only on a port with TLS, before the handshake.
  virtual certificate_need begin_tls() { return certificate_need::none; }

  /// After the handshake, if the client has shown a certificate of the authority.
  virtual void take_certificate(const std::vector<std::string>& /*names*/) {}

  virtual bool wants_input() const = 0;

  virtual void receive(std::string_view bytes) = 0;

  /// The client will send no more, though it may still read.
  virtual void end_input() = 0;

  /// What to send. The call also says that all it took before has been sent.
  virtual std::string take_output() = 0;

  /// Once its output is sent, the connection closes.
  virtual bool is_over() const = 0;

  /// It cannot go on until the client reads, for which the server has only so much patience.
  virtual bool is_held_up() const { return is_over(); }

  /// Nor does the server have more for a client that has not earned its stay.
  virtual bool is_trusted() const { return false; }

  virtual std::size_t held_bytes() const { return 0; }

  /// Set by the server, for news that did not come of one of the calls above.
  std::function<void()> wake = [] {};
};

} // namespace onetrip::port
