#pragma once

#include "onetrip/ids.hpp"
#include "onetrip/limits.hpp"

#include <array>

namespace onetrip {

/// The largest t with t < n/2.
constexpr std::size_t tolerated_crashes(std::size_t processes) {
  return (processes - 1) / 2;
}

/// What a process knows of its system from the start.
struct membership {
  process_id self{};
  std::size_t n = 1;
  std::size_t t = tolerated_crashes(n);

  constexpr std::size_t quorum_size() const { return n - t; }

  auto operator<=>(const membership&) const = default;
};

/// The paper's "received from (n - t) different processes".
class quorum {
public:
  explicit quorum(const membership& members) : missing_(members.quorum_size()) {}

  /// False if `process` does not count: it was heard before, or n - t others came first.
  bool add(process_id process) {
    auto& word = heard_.at(index_of(process) / word_bits);
    const auto bit = std::uint64_t{1} << (index_of(process) % word_bits);
    if (reached() || (word & bit) != 0)
      return false;
    word |= bit;
    // Who answered no longer matters, and forgetting it lets equal situations compare equal.
    if (--missing_ == 0)
      heard_ = {};
    return true;
  }

  bool reached() const { return missing_ == 0; }

  std::size_t missing() const { return missing_; }

  auto operator<=>(const quorum&) const = default;

private:
  static constexpr std::size_t word_bits = 64;

  std::size_t missing_;
  std::array<std::uint64_t, (max_processes + word_bits - 1) / word_bits> heard_{};
};

} // namespace onetrip
