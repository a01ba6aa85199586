#pragma once

#include "bench/message_costs.hpp"

#include <string>
#include <vector>

namespace onetrip::bench {

struct cost_table {
  cost_settings settings;
  /// For each algorithm, in the order of `all_algorithms`, a row for each size.
  std::vector<std::vector<message_costs>> rows;
};

std::string costs_text(const cost_table& costs);
std::string costs_json(const cost_table& costs);
std::string costs_csv(const cost_table& costs);
std::string costs_page(const cost_table& costs);

} // namespace onetrip::bench
