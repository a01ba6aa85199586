#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace onetrip::bench {

enum class load_kind : std::uint8_t { read, write, cas, exchange, add };

/// Values go by their numbers, and 0 is "absent".
struct load_operation {
  load_kind kind = load_kind::read;
  std::uint64_t key = 0;
  std::uint64_t written = 0;
  /// By a compare-and-set.
  std::uint64_t expected = 0;
};

struct load_answer {
  enum class ending : std::uint8_t { done, false_condition, refused, unknown };

  ending is = ending::done;
  /// By a read, a compare-and-set or an exchange.
  std::optional<std::string> found = std::nullopt;
  /// After an add.
  std::int64_t sum = 0;
};

} // namespace onetrip::bench
