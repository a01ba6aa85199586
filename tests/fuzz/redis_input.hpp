// What the targets of the Redis port share.

#pragma once

#include "app/service/redis/integer.hpp"

#include <cstdlib>
#include <initializer_list>
#include <string>

namespace onetrip::test {

inline void require(bool holds) {
  if (!holds)
    std::abort();
}

/// Makes choices by the fuzzer's bytes, and by zeros once they run out.
struct fuzz_choices {
  std::string_view rest;

  std::size_t below(std::size_t limit) {
    const auto byte = take(1);
    return byte.empty() ? 0 : static_cast<unsigned char>(byte[0]) % limit;
  }

  std::string_view one_of(std::initializer_list<std::string_view> choices) {
    return choices.begin()[below(choices.size())];
  }

  std::string_view take(std::size_t count) {
    const auto taken = rest.substr(0, count);
    rest.remove_prefix(taken.size());
    return taken;
  }
};

/// Aborts unless the bytes are whole replies, whatever text is in them.
inline std::size_t count_replies(std::string_view bytes) {
  std::size_t count = 0;
  std::int64_t missing = 0;
  while (!bytes.empty()) {
    const auto line = bytes.substr(0, bytes.find_first_of("\r\n"));
    require(!line.empty() && bytes.substr(line.size()).starts_with("\r\n"));
    bytes.remove_prefix(line.size() + 2);
    missing == 0 ? void(++count) : void(--missing);
    if (std::string_view{"+-_#,("}.find(line[0]) != std::string_view::npos)
      continue;
    const auto number = redis::parse_integer(line.substr(1));
    require(number && std::string_view{":$=*~>%"}.find(line[0]) != std::string_view::npos);
    if (line[0] == ':' || number == -1)
      continue;
    if (line[0] == '$' || line[0] == '=') {
      require(bytes.substr(static_cast<std::size_t>(*number)).starts_with("\r\n"));
      bytes.remove_prefix(static_cast<std::size_t>(*number) + 2);
    } else {
      missing += *number * (line[0] == '%' ? 2 : 1);
    }
  }
  require(missing == 0);
  return count;
}

} // namespace onetrip::test
