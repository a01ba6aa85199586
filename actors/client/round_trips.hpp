#pragma once

#include <algorithm>
#include <chrono>

namespace onetrip {

/// How long a node's answer to a read takes, smoothed as TCP does it (RFC 6298).
class round_trips {
public:
  void add(std::chrono::nanoseconds sample) {
    if (mean_ == std::chrono::nanoseconds::zero()) {
      mean_ = sample;
      deviation_ = sample / 2;
      return;
    }
    deviation_ += (std::chrono::abs(sample - mean_) - deviation_) / 4;
    mean_ += (sample - mean_) / 8;
  }

  /// After a silence this long, another node is asked too.
  std::chrono::nanoseconds patience() const {
    if (mean_ == std::chrono::nanoseconds::zero())
      return before_any;
    return std::clamp<std::chrono::nanoseconds>(3 * mean_ + 4 * deviation_, least, most);
  }

  static constexpr std::chrono::milliseconds before_any{100};
  /// A busy scheduler keeps a healthy node waiting for some milliseconds.
  static constexpr std::chrono::milliseconds least{10};
  static constexpr std::chrono::seconds most{2};

private:
  std::chrono::nanoseconds mean_{};
  std::chrono::nanoseconds deviation_{};
};

} // namespace onetrip
