// Plots over a count, as their page draws them.

#pragma once

#include <string>
#include <vector>

namespace onetrip::report {

struct plot {
  struct line {
    std::string name;
    std::vector<std::pair<double, double>> points;
  };

  std::string title;
  /// Otherwise the values are percentages.
  bool is_logarithmic = true;
  /// At most five. A series has the same look in each plot in which it has the same place.
  std::vector<line> series;
  /// What the horizontal axis counts.
  std::string across = "processes";
};

std::string plots_page(const std::string& heading, const std::string& summary,
                       const std::vector<plot>& plots);

} // namespace onetrip::report
