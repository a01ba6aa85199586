#pragma once

#include "actors/membership/access_rules.hpp"
#include "app/service/redis/glob.hpp"
#include "app/service/redis/request.hpp"

#include <cstdint>
#include <deque>
#include <optional>
#include <variant>

namespace onetrip::redis {

/// A list goes on after a name, but clients want a number of 64 bits. All connections of a node
/// share these, since a client's pool may send each SCAN on another.
class scan_cursors {
public:
  static constexpr std::size_t max_cursors = 65'536;

  /// The numbers begin at random, so that those of another node or an earlier run are refused.
  scan_cursors();

  std::uint64_t add(std::string after);

  /// "" for cursor 0. Empty if the cursor is not among the newest `max_cursors`.
  std::optional<std::string> find(std::uint64_t cursor) const;

private:
  std::uint64_t oldest_;
  std::deque<std::string> names_;
};

struct scan_request {
  std::string after;
  std::size_t count;
  glob pattern{"*"};
  /// False if it asks for another TYPE.
  bool wants_strings = true;
};

/// Or else the error reply.
std::variant<scan_request, std::string>
parse_scan(const request& words, const scan_cursors& cursors, const access_rights& rights);

} // namespace onetrip::redis
