#include "app/cli/region_flags.hpp"

#include "actors/text/joined.hpp"
#include "actors/text/text_error.hpp"
#include "app/cli/input_file.hpp"
#include "app/cli/values.hpp"
#include "app/lab/regions/matrix_file.hpp"
#include "app/text/durations.hpp"
#include "app/text/quoting.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

#include <set>

namespace onetrip::cli {
namespace {

std::string region_names(const std::vector<region>& regions) {
  std::vector<std::string_view> names(regions.size());
  std::ranges::transform(regions, names.begin(), &region::name);
  return onetrip::joined(names);
}

/// Empty unless each name is a built-in one.
std::vector<region> regions_named(std::string_view list) {
  auto known = geo::gryff_regions();
  if (text::is_word(list, built_in_regions))
    return known;
  std::vector<std::size_t> places;
  for (const auto name : split_list(list)) {
    const auto place = geo::find_region(known, text::without_indent(name));
    if (!place)
      return {};
    places.push_back(*place);
  }
  if (places.size() < 2 || std::set(places.begin(), places.end()).size() < places.size())
    throw usage_error{"name at least two regions, and each only once"};
  return geo::picked(known, places);
}

std::vector<region> regions_in_file(const std::string& path) {
  if (std::error_code fault; path != "-" && !std::filesystem::exists(path, fault) && !fault)
    throw usage_error{fmt::format("'{}' is neither a file, nor {}, nor a list of some of {}", path,
                                  built_in_regions, region_names(geo::gryff_regions()))};
  input_file input{path};
  try {
    auto read = geo::read_matrix(input.stream());
    for (const auto& warning : read.warnings)
      warn(input.name() + ": " + warning);
    return std::move(read.regions);
  } catch (const text_error& error) {
    throw usage_error{error.in_file(input.name())};
  }
}

} // namespace

std::vector<flag> region_flags::describe(std::string_view usual_regions,
                                         std::string_view usual_writer) {
  return {{"--regions", "FILE",
           fmt::format("A CSV of round trips in ms, with a process for each region; or {}, or some "
                       "of its {} (default {})",
                       built_in_regions, region_names(geo::gryff_regions()), usual_regions),
           [this](const std::string& given) { load(given); }},
          {"--jitter", "D",
           "Each message between regions takes up to this much longer (default 0ms)",
           [this](const std::string& duration) {
             jitter = parse_duration(duration);
             if (jitter > geo::longest_round_trip)
               throw usage_error{"it may be at most a minute"};
           }},
          {"--writer-in", "REGION", fmt::format("Where process 0 is (default {})", usual_writer),
           [this](const std::string& name) {
             if (name.empty())
               throw usage_error{"the name is empty"};
             writer = name;
           }}};
}

void region_flags::load(const std::string& given) {
  source = given;
  regions = regions_named(given);
  if (regions.empty())
    regions = regions_in_file(given);
}

std::size_t region_flags::place_of(std::string_view flag_name, const std::string& name) const {
  if (const auto place = geo::find_region(regions, name))
    return *place;
  throw usage_error{
    fmt::format("{}: '{}' is none of {}", flag_name, text::excerpt(name), region_names(regions))};
}

std::vector<region> region_flags::with_writer_first() const {
  if (writer.empty())
    return regions;
  return geo::picked(regions, geo::places_from(place_of("--writer-in", writer), regions.size()));
}

std::string region_flags::spelled() const {
  auto words = "--regions " + text::shell_word(source);
  if (jitter.count() > 0)
    words += " --jitter " + text::spell_duration(jitter);
  return writer.empty() ? words : words + " --writer-in " + text::shell_word(writer);
}

} // namespace onetrip::cli
