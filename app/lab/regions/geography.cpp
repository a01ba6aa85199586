#include "app/lab/regions/geography.hpp"

#include "app/text/words.hpp"

namespace onetrip::geo {

std::vector<region> gryff_regions() {
  using namespace std::chrono_literals;
  return {{"California", {0ms, 72ms, 151ms, 59ms, 113ms}},
          {"Virginia", {72ms, 0ms, 88ms, 93ms, 162ms}},
          {"Ireland", {151ms, 88ms, 0ms, 145ms, 220ms}},
          {"Oregon", {59ms, 93ms, 145ms, 0ms, 121ms}},
          {"Japan", {113ms, 162ms, 220ms, 121ms, 0ms}}};
}

std::optional<std::size_t> find_region(const std::vector<region>& regions, std::string_view name) {
  for (std::size_t place = 0; place < regions.size(); ++place)
    if (std::ranges::equal(regions[place].name, name, {}, text::lowered, text::lowered))
      return place;
  return std::nullopt;
}

std::vector<region> picked(const std::vector<region>& regions,
                           std::span<const std::size_t> places) {
  std::vector<region> result;
  for (const auto from : places) {
    auto& next = result.emplace_back(region{regions.at(from).name, {}});
    for (const auto to : places)
      next.round_trips.push_back(regions[from].round_trips.at(to));
  }
  return result;
}

std::vector<std::size_t> places_from(std::size_t first, std::size_t regions) {
  std::vector places{first};
  for (std::size_t place = 0; place < regions; ++place)
    if (place != first)
      places.push_back(place);
  return places;
}

} // namespace onetrip::geo
