#pragma once

#include <chrono>
#include <optional>
#include <stdexcept>

namespace onetrip::history {

struct out_of_time : std::runtime_error {
  out_of_time() : std::runtime_error("the time limit was reached") {}
};

/// Ends long loops at a time limit, if there is one.
class deadline {
public:
  deadline() = default;

  explicit deadline(std::chrono::nanoseconds from_now)
    : end_(std::chrono::steady_clock::now() + from_now) {}

  /// Throws `out_of_time`. Cheap enough for each turn of a loop.
  void poll() {
    if (end_ && polls_++ % 256 == 0 && std::chrono::steady_clock::now() >= *end_)
      throw out_of_time{};
  }

private:
  std::optional<std::chrono::steady_clock::time_point> end_;
  unsigned polls_ = 0;
};

} // namespace onetrip::history
