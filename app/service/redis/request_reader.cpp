#include "app/service/redis/request_reader.hpp"

#include "app/service/redis/inline_request.hpp"
#include "app/service/redis/integer.hpp"

#include <utility>

namespace onetrip::redis {
namespace {

std::string past_limit(std::size_t limit, std::string_view unit, const request_limits& limits) {
  return "a request may have at most " + std::to_string(limit) + ' ' + std::string{unit}
         + std::string{limits.condition};
}

} // namespace

void request_reader::feed(std::string_view bytes) {
  input_.erase(0, std::exchange(position_, 0));
  if (fault_.empty())
    input_ += bytes;
}

std::optional<request> request_reader::next(const request_limits& limits) {
  while (fault_.empty() && unparsed_bytes() > 0 && step(limits))
    if (place_ == place::request_start && !words_.empty()) {
      announced_bytes_ = 0;
      return std::exchange(words_, {});
    }
  return std::nullopt;
}

bool request_reader::step(const request_limits& limits) {
  switch (place_) {
    case place::request_start:
      return unparsed().starts_with('*') ? read_count(limits) : read_inline(limits);
    case place::word_start:
      return read_length(limits);
    case place::in_word:
      return read_word();
    default:
      return read_word_end();
  }
}

bool request_reader::read_inline(const request_limits& limits) {
  const auto line = take_line(limits.line_bytes, "too big inline request");
  if (!line && !fault_.empty())
    fault_ += "; " + past_limit(limits.line_bytes, "bytes in a line", limits);
  if (!line)
    return false;
  auto words = split_inline_request(*line);
  if (!words)
    return fail("unbalanced quotes in request");
  if (words->size() > limits.words)
    return fail(past_limit(limits.words, "words", limits));
  words_ = std::move(*words);
  return true;
}

bool request_reader::read_count(const request_limits& limits) {
  const auto count = take_header("invalid multibulk length");
  if (!count || *count <= 0) // Redis skips an empty array
    return count.has_value();
  missing_words_ = static_cast<std::size_t>(*count);
  if (missing_words_ > limits.words)
    return fail(past_limit(limits.words, "words", limits));
  constexpr std::size_t usual_words = 3;
  words_.reserve(std::min(missing_words_, usual_words));
  place_ = place::word_start;
  return true;
}

bool request_reader::read_length(const request_limits& limits) {
  if (!unparsed().starts_with('$'))
    return fail(std::string{"expected '$', got '"} + unparsed().front() + '\'');
  const auto length = take_header("invalid bulk length");
  if (!length)
    return false;
  if (*length < 0)
    return fail("invalid bulk length");
  const auto bytes = static_cast<std::size_t>(*length);
  if (bytes > max_value_bytes && limits.bytes > max_value_bytes)
    return fail("a value may have at most " + std::to_string(max_value_bytes) + " bytes (4 MiB)");
  if (bytes > limits.bytes - announced_bytes_)
    return fail(past_limit(limits.bytes, "bytes", limits));
  announced_bytes_ += bytes;
  missing_bytes_ = bytes;
  words_.emplace_back();
  place_ = place::in_word;
  return true;
}

bool request_reader::read_word() {
  const auto part = unparsed().substr(0, missing_bytes_);
  words_.back() += part;
  position_ += part.size();
  missing_bytes_ -= part.size();
  if (missing_bytes_ == 0)
    place_ = place::word_end;
  return true;
}

/// Redis skips these two bytes unseen. We look, since a wrong length would store a wrong value.
bool request_reader::read_word_end() {
  if (unparsed_bytes() < 2)
    return false;
  if (!unparsed().starts_with("\r\n"))
    return fail("a bulk string does not end where its length says");
  position_ += 2;
  place_ = --missing_words_ > 0 ? place::word_start : place::request_start;
  return true;
}

bool request_reader::fail(std::string cause) {
  fault_ = std::move(cause);
  return false;
}

std::optional<std::string_view> request_reader::take_line(std::size_t max_bytes,
                                                          std::string_view complaint) {
  const auto window = unparsed().substr(0, max_bytes);
  const auto end = window.find('\n', searched_);
  if (end == std::string_view::npos) {
    searched_ = window.size();
    if (window.size() == max_bytes)
      fault_ = complaint;
    return std::nullopt;
  }
  searched_ = 0;
  position_ += end + 1;
  return window.substr(0, end);
}

std::optional<std::int64_t> request_reader::take_header(std::string_view complaint) {
  constexpr std::size_t max_header_bytes = 32;
  const auto line = take_line(max_header_bytes, complaint);
  if (!line)
    return std::nullopt;
  const auto number =
    line->ends_with('\r') ? parse_integer(line->substr(1, line->size() - 2)) : std::nullopt;
  if (!number)
    fault_ = complaint;
  return number;
}

} // namespace onetrip::redis
