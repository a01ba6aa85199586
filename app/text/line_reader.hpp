#pragma once

#include "actors/text/text_decoder.hpp"

#include <optional>

namespace onetrip::text {

/// Streams the lines of a text file as UTF-8, however `text_decoder` finds it saved.
class line_reader {
public:
  /// The limit counts a line's bytes in UTF-8, without its end.
  line_reader(std::istream& input, std::size_t max_line_bytes)
    : decoder_(input), max_line_bytes_(max_line_bytes) {}

  /// The next line, blank or not, without its end and valid until the next call. Empty after the
  /// last. Throws `text_error`: for a long line, as soon as it passes the limit.
  std::optional<std::string_view> next();

  /// The number of the line that `next` returned last, from 1.
  std::uint64_t line() const { return line_; }

  /// Whether the text has ended, and without a line break.
  bool ended_in_mid_line() const { return ended_in_mid_line_; }

private:
  text_decoder decoder_;
  std::size_t max_line_bytes_;
  std::string_view unread_;
  /// The line so far, if it spans several of the decoder's pieces.
  std::string joined_;
  std::uint64_t line_ = 0;
  bool ended_in_mid_line_ = false;
};

} // namespace onetrip::text
