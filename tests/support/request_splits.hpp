#pragma once

#include "app/service/redis/request_reader.hpp"

namespace onetrip::test {

struct parsed_stream {
  std::vector<redis::request> requests;
  std::string fault;

  bool operator==(const parsed_stream&) const = default;
};

/// Feeds a reader pieces of the sizes that `next_size` gives.
template <class Sizes>
parsed_stream parse_in_pieces(std::string_view stream, const redis::request_limits& limits,
                              Sizes next_size) {
  redis::request_reader reader;
  parsed_stream result;
  while (!stream.empty()) {
    const auto piece = stream.substr(0, next_size());
    stream.remove_prefix(piece.size());
    reader.feed(piece);
    while (auto request = reader.next(limits))
      result.requests.push_back(std::move(*request));
  }
  result.fault = reader.fault();
  return result;
}

inline parsed_stream parse_whole(std::string_view stream, const redis::request_limits& limits) {
  return parse_in_pieces(stream, limits, [] { return std::string_view::npos; });
}

/// As a client library sends it.
inline std::string encoded(const redis::request& words) {
  auto bytes = '*' + std::to_string(words.size()) + "\r\n";
  for (const auto& word : words)
    bytes += '$' + std::to_string(word.size()) + "\r\n" + word + "\r\n";
  return bytes;
}

} // namespace onetrip::test
