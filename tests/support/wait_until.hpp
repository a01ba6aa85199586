#pragma once

#include <chrono>
#include <stdexcept>
#include <string>
#include <thread>

namespace onetrip::test {

inline constexpr std::chrono::minutes longest_wait{2};

/// Polls a condition that other processes will make true. The limit only turns a hang into a
/// failure that names its line.
template <class Condition>
void wait_until(Condition is_met, const char* file = __builtin_FILE(),
                int line = __builtin_LINE()) {
  const auto limit = std::chrono::steady_clock::now() + longest_wait;
  while (!is_met()) {
    if (std::chrono::steady_clock::now() > limit)
      throw std::runtime_error{"waited in vain at " + std::string{file} + ':'
                               + std::to_string(line)};
    std::this_thread::sleep_for(std::chrono::milliseconds{5});
  }
}

} // namespace onetrip::test
