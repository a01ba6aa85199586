#pragma once

#include "bench/load_settings.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

namespace onetrip::bench {

/// The names and values of a load. A value is a number from 1 up, padded with dots
/// unless it is a count.
class load_data {
public:
  load_data(const load_settings& settings, const std::string& prefix)
    : padding_(settings.adds ? 0 : settings.value_bytes, '.') {
    for (const auto& owner : settings.owners)
      prefixes_.push_back('@' + owner + '/' + prefix);
    if (prefixes_.empty())
      prefixes_.push_back(prefix);
  }

  std::string name_of(std::uint64_t key) const {
    return prefixes_[key % prefixes_.size()] + std::to_string(key);
  }

  std::string value_of(std::uint64_t number) const {
    const auto digits = std::to_string(number);
    return std::string{padding_}.replace(0, digits.size(), digits);
  }

  /// Empty for bytes that are no value of this load.
  std::optional<std::uint64_t> number_in(std::string_view value) const {
    std::uint64_t number = 0;
    const auto* end = std::from_chars(value.begin(), value.end(), number).ptr;
    const auto digits = static_cast<std::size_t>(end - value.begin());
    const auto padding = std::string_view{padding_}.substr(std::min(digits, padding_.size()));
    if (number == 0 || value.starts_with('0') || value.substr(digits) != padding)
      return std::nullopt;
    return number;
  }

private:
  std::vector<std::string> prefixes_;
  std::string padding_;
};

} // namespace onetrip::bench
