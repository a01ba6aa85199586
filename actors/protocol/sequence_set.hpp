#pragma once

#include "onetrip/ids.hpp"

#include <set>

namespace onetrip {

/// A set of sequence numbers that starts as {0}. It stores only the numbers above its first gap,
/// and reliable channels close every gap, so it does not grow with the number of writes.
class sequence_set {
public:
  bool contains(sequence_number number) const {
    return number < first_gap_ || above_gap_.contains(number);
  }

  void insert(sequence_number number) {
    if (number > first_gap_)
      above_gap_.insert(number);
    if (number != first_gap_)
      return;
    ++first_gap_;
    while (above_gap_.erase(first_gap_) > 0)
      ++first_gap_;
  }

  auto operator<=>(const sequence_set&) const = default;

private:
  sequence_number first_gap_ = 1;
  std::set<sequence_number> above_gap_;
};

} // namespace onetrip
