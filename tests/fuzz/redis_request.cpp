// The Redis port's parser: any bytes give the same requests wherever they are split, within the
// limits, and a request that is encoded again parses to itself.
// Sources: app/service/redis/inline_request.cpp app/service/redis/request_reader.cpp

#include "tests/support/request_splits.hpp"

#include <cstdlib>
#include <random>

namespace {

using namespace onetrip;

/// Small enough for short inputs to pass each of them.
constexpr redis::request_limits tight_limits{4, 24, 40, ""};

void require_of_parser(bool holds) {
  if (!holds)
    std::abort();
}

void check_requests_in(std::string_view stream, const redis::request_limits& limits) {
  const auto whole = test::parse_whole(stream, limits);
  std::minstd_rand random{std::hash<std::string_view>{}(stream)};
  require_of_parser(whole == test::parse_in_pieces(stream, limits, [] { return 1U; }));
  require_of_parser(whole == test::parse_in_pieces(stream, limits, [&] { return random() % 16; }));
  for (const auto& request : whole.requests) {
    std::size_t bytes = 0;
    for (const auto& word : request)
      bytes += word.size();
    require_of_parser(!request.empty() && request.size() <= limits.words
                      && bytes <= std::max(limits.bytes, limits.line_bytes));
    require_of_parser(test::parse_whole(test::encoded(request), redis::client_limits)
                      == test::parsed_stream{{request}, ""});
  }
}

} // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  for (const auto& limits : {redis::client_limits, tight_limits})
    check_requests_in({data, size}, limits);
  return 0;
}
