// Each side begins with "onetrip" and a byte for its highest wire version, and unless that is 1,
// one for its lowest. The highest that both speak counts. Then come frames: a 32-bit big-endian
// length and that many bytes. An empty frame is a heartbeat, and one with the length's top bit set
// is a goodbye with its reason.

#pragma once

#include "actors/net/connection.hpp"

#include <algorithm>
#include <cstring>
#include <optional>
#include <stdexcept>
#include <utility>

namespace onetrip::net {

inline constexpr std::string_view magic = "onetrip";
inline constexpr std::size_t header_bytes = 4;
inline constexpr std::uint32_t goodbye_bit = 1U << 31U;

/// What follows the magic.
inline std::string bytes_of(wire_range offer) {
  const std::string highest{static_cast<char>(offer.highest)};
  return offer.highest == 1 ? highest : highest + static_cast<char>(offer.lowest);
}

inline std::string spelling_of(wire_range range) {
  return (range.lowest < range.highest ? std::to_string(range.lowest) + " to " : "")
         + std::to_string(range.highest);
}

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

  /// What the other side speaks; empty until its greeting has arrived. Throws `framing_error`.
  std::optional<wire_range> greeting() {
    if (!greeting_)
      take_greeting();
    return greeting_;
  }

  /// False until a whole frame has arrived. Throws `framing_error`.
  bool next(frame& result) {
    if (!greeting())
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

  bool is_greeted() const { return greeting_.has_value(); }

private:
  static constexpr std::size_t usual_bytes = std::size_t{64} << 10U;

  void take_greeting() {
    const std::string_view start{buffer_.data(), std::min(end_, magic.size())};
    constexpr char tls_alert = 0x15;
    constexpr char tls_handshake = 0x16;
    if (start.starts_with(tls_alert) || start.starts_with(tls_handshake))
      throw framing_error{"it uses TLS, and this side does not"};
    if (!magic.starts_with(start))
      throw framing_error{"it does not speak onetrip's protocol"};
    const auto byte_at = [this](std::size_t place) {
      return static_cast<std::uint8_t>(buffer_[magic.size() + place]);
    };
    const std::size_t bytes = end_ > magic.size() && byte_at(0) == 1 ? 1 : 2;
    if (end_ < magic.size() + bytes)
      return;
    greeting_ = {byte_at(bytes - 1), byte_at(0)};
    begin_ = magic.size() + bytes;
  }

  std::vector<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  /// For the frame that is under way.
  std::size_t needed_ = 0;
  std::size_t max_frame_bytes_ = small_frame_bytes;
  std::optional<wire_range> greeting_;
};

} // namespace onetrip::net
