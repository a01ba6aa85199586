#pragma once

#include <bitset>
#include <string>
#include <vector>

namespace onetrip::redis {

/// A pattern of Redis's: `*`, `?`, `[a-c]`, `[^a]` and `\`. Unlike `fnmatch` it takes any bytes,
/// and its time is linear in the name, since it follows all ways to match at once.
class glob {
public:
  static constexpr std::size_t max_bytes = 1024;
  static constexpr std::string_view too_long = "ERR a pattern may have at most 1024 bytes";

  /// `pattern` has at most `max_bytes`.
  explicit glob(std::string_view pattern);

  bool matches(std::string_view name) const;

  /// False if no match does.
  bool can_begin_with(std::string_view head) const;

  /// Every match begins with this.
  const std::string& prefix() const { return prefix_; }

private:
  /// Place p is after p steps, each of which takes one byte.
  using places = std::bitset<max_bytes + 1>;

  places reached_by(std::string_view name) const;

  std::string prefix_;
  std::size_t steps_ = 0;
  /// For each byte, where it allows a step.
  std::vector<places> steps_for_;
  /// Where any byte may pass without a step.
  places stars_;
};

} // namespace onetrip::redis
