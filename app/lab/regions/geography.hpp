// This folder measures reads where links differ: regions, their file, and the study of them.

#pragma once

#include "onetrip/experiment.hpp"

#include <span>

namespace onetrip::geo {

inline constexpr std::size_t max_regions = 64;
inline constexpr std::chrono::microseconds shortest_round_trip{1};
inline constexpr std::chrono::minutes longest_round_trip{1};

/// Those of Gryff's evaluation (Burke, Cheng and Lloyd, NSDI 2020).
std::vector<region> gryff_regions();

/// In any letter case.
std::optional<std::size_t> find_region(const std::vector<region>& regions, std::string_view name);

/// The regions at these places, in this order.
std::vector<region> picked(const std::vector<region>& regions, std::span<const std::size_t> places);

/// Where each process is, if process 0 is at `first` and the rest keep their order.
std::vector<std::size_t> places_from(std::size_t first, std::size_t regions);

} // namespace onetrip::geo
