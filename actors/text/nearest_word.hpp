#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <string_view>
#include <vector>

namespace onetrip {

/// The fewest letters to add, drop, replace or swap with a neighbour.
inline std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  auto last = row;
  auto before_last = row;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    before_last = last;
    last = row;
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      row[j] =
        std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
        row[j] = std::min(row[j], before_last[j - 2] + 1);
    }
  }
  return row.back();
}

/// The known word that `typed` misspells, shortens or extends. Empty if none is near.
inline std::string_view nearest_word(std::string_view typed,
                                     std::span<const std::string_view> known) {
  const auto distance = [&](std::string_view word) { return edit_distance(typed, word); };
  const auto nearest = std::ranges::min(known, {}, distance);
  if (distance(nearest) <= (nearest.size() + 1) / 3)
    return nearest;
  const auto overlapping = std::ranges::find_if(known, [&](std::string_view word) {
    return typed.find(word) != std::string_view::npos
           || (typed.size() >= 3 && word.starts_with(typed));
  });
  return overlapping != known.end() ? *overlapping : "";
}

} // namespace onetrip
