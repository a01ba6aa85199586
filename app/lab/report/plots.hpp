// Plots over a count or a percentage, as their page draws them.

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
  /// Otherwise the values are percentages, unless the plot is over one.
  bool is_logarithmic = true;
  /// At most six. A series has the same look in each plot in which it has the same place.
  std::vector<line> series;
  /// What the horizontal axis counts.
  std::string across = "processes";
  /// Both axes are then linear, and begin at zero.
  bool is_over_percent = false;
  /// Drawn as a level, if it is above zero.
  double floor = 0;
};

std::string plots_page(const std::string& heading, const std::string& summary,
                       const std::vector<plot>& plots);

} // namespace onetrip::report
