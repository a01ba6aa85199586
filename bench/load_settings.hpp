#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace onetrip::bench {

struct load_settings {
  /// Operations in flight; at a fixed rate, the most.
  std::uint64_t clients = 16;
  double read_share = 0.95;
  std::uint64_t keys = 1000;
  std::uint64_t value_bytes = 64;
  /// Operations due in a second, evenly spaced. At 0 each is due when its client's last one ends.
  std::uint64_t rate = 0;
  /// Each name is written beforehand, so that reads find values.
  bool fills = false;
  std::chrono::nanoseconds warm_up{};
  std::chrono::nanoseconds duration = std::chrono::seconds{5};
  std::chrono::nanoseconds timeout = std::chrono::seconds{5};
  /// The nodes that own the names in turn; empty for shared names.
  std::vector<std::string> owners = {};
};

/// The lines on standard error with which a load that has a warm-up begins and ends it.
inline constexpr std::string_view warm_up_line = "warming up\n";
inline constexpr std::string_view measuring_line = "measuring\n";

} // namespace onetrip::bench
