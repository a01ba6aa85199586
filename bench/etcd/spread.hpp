#pragma once

#include <algorithm>
#include <vector>

namespace onetrip::bench {

struct spread {
  double median;
  double min;
  double max;
};

/// Of at least one value.
inline spread spread_of(std::vector<double> values) {
  std::ranges::sort(values);
  const auto count = values.size();
  return {(values.at((count - 1) / 2) + values.at(count / 2)) / 2, values.front(), values.back()};
}

} // namespace onetrip::bench
