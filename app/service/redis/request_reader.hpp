// Our own, since hiredis's reader takes no inline commands and has no limits: it allocates for any
// count that is announced, and buffers a string of any length.

#pragma once

#include "app/service/redis/request.hpp"
#include "onetrip/limits.hpp"

#include <cstdint>
#include <optional>

namespace onetrip::redis {

struct request_limits {
  std::size_t words;
  /// Of all words together.
  std::size_t bytes;
  /// Of an inline command, with its line end.
  std::size_t line_bytes;
  /// For a refusal, to follow the limit.
  std::string_view condition;
};

inline constexpr request_limits client_limits{10'001, max_value_bytes + (std::size_t{64} << 10U),
                                              std::size_t{64} << 10U, ""};
inline constexpr request_limits stranger_limits{10, 4096, 4096, " before AUTH"};

/// Cuts a stream into requests: arrays of bulk strings, which do not nest, or inline commands. The
/// result is the same wherever the stream was split.
class request_reader {
public:
  void feed(std::string_view bytes);

  /// Empty if it takes more bytes, or after a fault. It looks no further than the request that it
  /// returns, so the next may have other limits.
  std::optional<request> next(const request_limits& limits);

  /// Why the stream cannot go on; empty while it can.
  const std::string& fault() const { return fault_; }

  std::size_t unparsed_bytes() const { return input_.size() - position_; }

  std::size_t held_bytes() const {
    return input_.size() + announced_bytes_ - missing_bytes_ + words_.size() * sizeof(std::string);
  }

private:
  enum class place : std::uint8_t { request_start, word_start, in_word, word_end };

  /// Each of these is false if it cannot go on.
  bool step(const request_limits& limits);
  bool read_inline(const request_limits& limits);
  bool read_count(const request_limits& limits);
  bool read_length(const request_limits& limits);
  bool read_word();
  bool read_word_end();
  bool fail(std::string cause);

  /// Without its line feed. Past `max_bytes`, the fault is `complaint`.
  std::optional<std::string_view> take_line(std::size_t max_bytes, std::string_view complaint);
  std::optional<std::int64_t> take_header(std::string_view complaint);

  std::string_view unparsed() const { return std::string_view{input_}.substr(position_); }

  std::string input_;
  std::size_t position_ = 0;
  /// So many unparsed bytes are known to hold no line feed.
  std::size_t searched_ = 0;
  place place_ = place::request_start;
  request words_;
  std::size_t missing_words_ = 0;
  std::size_t missing_bytes_ = 0;
  std::size_t announced_bytes_ = 0;
  std::string fault_;
};

} // namespace onetrip::redis
