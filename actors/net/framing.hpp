// Each side begins with "onetrip" and a version byte. Then come frames: a 32-bit big-endian length
// and that many bytes. An empty frame is a heartbeat, and one with the length's top bit set is a
// goodbye with its reason.

#pragma once

#include "actors/net/connection.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

namespace onetrip::net {

inline constexpr std::string_view magic = "onetrip";
inline constexpr std::size_t header_bytes = 4;
inline constexpr std::uint32_t goodbye_bit = 1U << 31U;

/// Fills in the header that was reserved at `start`, for all that follows it.
inline void finish_frame(std::vector<char>& out, std::size_t start, std::uint32_t flags = 0) {
  const auto header = static_cast<std::uint32_t>(out.size() - start - header_bytes) | flags;
  for (std::size_t byte = 0; byte < header_bytes; ++byte)
    out[start + byte] = static_cast<char>(header >> (8 * (header_bytes - 1 - byte)));
}

struct framing_error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Cuts a stream into frames. It checks a length before it makes room for it.
class frame_reader {
public:
  /// Enough for the hello of the largest cluster.
  static constexpr std::size_t small_frame_bytes = 8192;

  struct frame {
    std::span<const char> content;
    bool is_goodbye = false;
  };

  void allow(std::size_t max_frame_bytes) { max_frame_bytes_ = max_frame_bytes; }

  /// Where the next bytes go. Frames handed out earlier are no longer valid.
  std::span<char> room() {
    if (begin_ > 0)
      std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
    end_ -= std::exchange(begin_, 0);
    const auto wanted = std::max(needed_, std::min(usual_bytes, max_frame_bytes_));
    if (buffer_.size() < wanted || (end_ == 0 && buffer_.size() > wanted)) {
      buffer_.resize(wanted);
      buffer_.shrink_to_fit();
    }
    return std::span{buffer_}.subspan(end_);
  }

  void note_arrival(std::size_t bytes) { end_ += bytes; }

  /// False until a whole frame has arrived. Throws `framing_error`.
  bool next(frame& result) {
    if (!is_greeted_ && !take_greeting())
      return false;
    needed_ = header_bytes;
    if (end_ - begin_ < needed_)
      return false;
    std::uint32_t header = 0;
    for (std::size_t byte = 0; byte < header_bytes; ++byte)
      header = header << 8U | static_cast<unsigned char>(buffer_[begin_ + byte]);
    const std::size_t length = header & ~goodbye_bit;
    if (length > max_frame_bytes_)
      throw framing_error{"it sent a frame of " + std::to_string(length) + " bytes; the limit is "
                          + std::to_string(max_frame_bytes_)};
    needed_ += length;
    if (end_ - begin_ < needed_)
      return false;
    result = {std::span{buffer_}.subspan(begin_ + header_bytes, length), header >= goodbye_bit};
    begin_ += needed_;
    return true;
  }

  bool is_greeted() const { return is_greeted_; }

private:
  static constexpr std::size_t usual_bytes = std::size_t{64} << 10U;

  bool take_greeting() {
    const std::string_view start{buffer_.data(), std::min(end_, magic.size())};
    constexpr char tls_alert = 0x15;
    constexpr char tls_handshake = 0x16;
    if (start.starts_with(tls_alert) || start.starts_with(tls_handshake))
      throw framing_error{"it uses TLS, and this side does not"};
    if (!magic.starts_with(start))
      throw framing_error{"it does not speak onetrip's protocol"};
    if (end_ <= magic.size())
      return false;
    if (const auto theirs = static_cast<unsigned char>(buffer_[magic.size()]);
        theirs != wire_version)
      throw framing_error{"its wire version is " + std::to_string(theirs) + ", and ours is "
                          + std::to_string(wire_version)};
    begin_ = magic.size() + 1;
    return is_greeted_ = true;
  }

  std::vector<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  /// For the frame that is under way.
  std::size_t needed_ = 0;
  std::size_t max_frame_bytes_ = small_frame_bytes;
  bool is_greeted_ = false;
};

} // namespace onetrip::net
