#pragma once

#include "app/text/quoting.hpp"

#include <cstdint>
#include <optional>
#include <string>

namespace onetrip::redis {

/// Appends replies in RESP2, or after `HELLO 3` in RESP3.
struct reply_writer {
  std::string bytes;
  bool is_resp3 = false;

  /// `text` must be one line.
  void status(std::string_view text) { line('+', text); }

  /// `text` begins with a code such as ERR. It may quote a client, and stays one line.
  void error(std::string_view text) { line('-', text::printable(text)); }

  void integer(std::int64_t number) { line(':', std::to_string(number)); }

  void count(std::size_t number) { header(':', number); }

  void bulk(std::string_view content) { sized('$', content); }

  void null() { bytes += is_resp3 ? "_\r\n" : "$-1\r\n"; }

  void null_array() { bytes += is_resp3 ? "_\r\n" : "*-1\r\n"; }

  void boolean(bool holds) { is_resp3 ? line('#', holds ? "t" : "f") : integer(holds ? 1 : 0); }

  /// `digits` of these two must be one line.
  void real(std::string_view digits) { is_resp3 ? line(',', digits) : bulk(digits); }

  void big_number(std::string_view digits) { is_resp3 ? line('(', digits) : bulk(digits); }

  void value(const std::optional<std::string>& content) { content ? bulk(*content) : null(); }

  /// For people to read as it is.
  void verbatim(const std::string& text, const std::string& format = "txt") {
    is_resp3 ? sized('=', format + ':' + text) : bulk(text);
  }

  /// The elements follow.
  void array(std::size_t size) { header('*', size); }

  void map(std::size_t pairs) { is_resp3 ? header('%', pairs) : array(2 * pairs); }

  void set(std::size_t size) { header(is_resp3 ? '~' : '*', size); }

  /// Of Pub/Sub.
  void push(std::size_t size) { header(is_resp3 ? '>' : '*', size); }

private:
  void line(char type, std::string_view text) {
    bytes += type;
    bytes += text;
    bytes += "\r\n";
  }

  void header(char type, std::size_t number) { line(type, std::to_string(number)); }

  void sized(char type, std::string_view content) {
    header(type, content.size());
    bytes += content;
    bytes += "\r\n";
  }
};

} // namespace onetrip::redis
