#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace onetrip::bench {

inline constexpr std::uint32_t max_load_clients = 10'000;

struct load_settings {
  /// Operations in flight; at a fixed rate, the most.
  std::uint64_t clients = 16;
  double read_share = 0.95;
  /// Shares of the operations that are not reads. The rest are plain writes.
  double cas_share = 0;
  double exchange_share = 0;
  /// Each operation that is not a read adds 1.
  bool adds = false;
  /// Of each value that is written; zero for none.
  std::chrono::milliseconds lifetime{};
  std::uint64_t keys = 1000;
  /// No two clients share a name, so each knows what its names hold.
  bool is_disjoint = false;
  std::uint64_t value_bytes = 64;
  /// Operations due in a second, evenly spaced. At 0 each is due when its client's last one ends.
  std::uint64_t rate = 0;
  /// Each name is written beforehand, so that reads find values.
  bool fills = false;
  /// Unless it is zero, those values all expire together, this long after the filling began.
  std::chrono::milliseconds fill_lifetime{};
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
