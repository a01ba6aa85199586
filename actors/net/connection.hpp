// Frames over TCP or TLS, with no CAF. All of it is for the network's thread only.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace onetrip::net {

/// The wire versions that a side speaks. Any change to the frames, or to how a message serialises,
/// takes a new one.
struct wire_range {
  std::uint8_t lowest = 1;
  std::uint8_t highest = 2;

  bool operator==(const wire_range&) const = default;
};

class connection {
public:
  class handler {
  public:
    virtual ~handler() = default;

    /// False if the frame makes no sense, which closes the connection.
    virtual bool on_frame(std::span<const char> frame, std::uint8_t wire) = 0;

    /// Appends the content of the next frame. False if there is none.
    virtual bool next_frame(std::vector<char>& out, std::uint8_t wire) = 0;

    /// In the place of `on_close`: the listener speaks only version 1, and so has hung up on an
    /// offer of more. No frame has been taken.
    virtual void dial_again_in_version_1() = 0;

    /// Called once, and last. `is_orderly` if either side said goodbye after all its frames.
    virtual void on_close(const std::string& reason, bool is_orderly) = 0;
  };

  virtual ~connection() = default;

  /// There are frames to fetch.
  virtual void wake() = 0;

  /// Sends the frames that are left, and then the reason.
  virtual void say_goodbye(std::string reason) = 0;

  virtual void abort(const std::string& reason) = 0;

  /// Until this is called, an accepted connection takes only small frames. A connection that
  /// `throttles` reads nothing while it is behind with writing, which slows a greedy client down.
  virtual void trust(std::size_t max_frame_bytes, bool throttles) = 0;

  /// From the peer's certificate; none without TLS.
  virtual std::vector<std::string> peer_names() const = 0;
};

} // namespace onetrip::net
