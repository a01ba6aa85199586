#pragma once

#include "actors/replica/register_table.hpp"

namespace onetrip {

/// Reads names in shared rounds, with the results that reading them one by one could give.
///
/// A read that returns the version which was stable before its round began may be placed at that
/// beginning. So may all such reads, and one more after them. The rest is read again.
class ordered_read {
public:
  explicit ordered_read(read_names request)
    : names_(std::move(request.names)), wants_readings_(request.wants_readings),
      window_(names_.size()) {}

  /// The names of the next round; none once it has ended.
  std::vector<std::string> begin_round(const register_table& registers) {
    stable_before_.clear();
    std::vector<std::string> round;
    for (auto index = values_.size();
         index < names_.size() && round.size() < window_ && bytes_ <= max_reply_bytes; ++index) {
      round.push_back(names_[index]);
      stable_before_.push_back(registers[names_[index]].stable());
    }
    return round;
  }

  void end_round(const std::vector<value_found>& results) {
    std::size_t taken = 0;
    while (taken < results.size() && bytes_ <= max_reply_bytes) {
      const auto& result = results[taken];
      values_.push_back(result);
      bytes_ += result.value.size();
      if (result.version != stable_before_.at(taken++))
        break;
    }
    // So that the work stays in proportion to the names, however busy they are.
    window_ = std::max(least_window, 2 * taken);
  }

  reply_body result() && {
    if (wants_readings_)
      return readings_found{std::move(values_)};
    values_found found;
    found.values.reserve(values_.size());
    for (auto& each : values_)
      found.values.push_back(std::move(each.value));
    return found;
  }

private:
  static constexpr std::size_t max_reply_bytes = std::size_t{256} << 10U;
  static constexpr std::size_t least_window = 16;

  std::vector<std::string> names_;
  bool wants_readings_;
  std::size_t window_;
  std::vector<version> stable_before_;
  std::vector<value_found> values_;
  std::size_t bytes_ = 0;
};

} // namespace onetrip
