#include "app/history/witness.hpp"

#include "app/history/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <unordered_set>

namespace onetrip::history {
namespace {

/// By their ends, so the last is the one that no order gets past.
using suspects = std::vector<const action*>;

class conflict_narrower {
public:
  conflict_narrower(std::span<const action> actions, symbol initial, unknown_uses uses,
                    const search_result& failed, const search_limits& limits)
    : actions_(actions), initial_(initial), uses_(uses), dead_end_(failed.dead_end),
      limits_(limits), steps_left_(2'000'000 + 10 * (failed.steps + actions.size())) {}

  suspects run() {
    suspects kept;
    for (const auto& each : actions_)
      if (each.is_required && each.ends <= dead_end_)
        kept.push_back(&each);
    std::ranges::stable_sort(kept, {}, &action::ends);
    // The cause is seldom far back, and short trials are quick.
    for (std::ptrdiff_t last = 1; last < std::ssize(kept); last *= 4)
      if (has_no_order({kept.end() - last, kept.end()}))
        kept.erase(kept.begin(), kept.end() - last);
    for (auto chunk = std::ssize(kept) / 2; chunk > 0; chunk /= 2)
      drop_chunks(kept, chunk);
    return kept;
  }

private:
  void drop_chunks(suspects& kept, std::ptrdiff_t chunk) {
    for (std::ptrdiff_t at = 0; at + 1 < std::ssize(kept) && steps_left_ > 0;) {
      auto fewer = kept;
      fewer.erase(fewer.begin() + at, fewer.begin() + std::min(at + chunk, std::ssize(kept) - 1));
      if (has_no_order(fewer))
        kept = std::move(fewer);
      else
        at += chunk;
    }
  }

  bool has_no_order(const suspects& required) {
    if (steps_left_ == 0)
      return false;
    limits_.steps = steps_left_ / 4; // so that one hard trial does not use it all
    const auto result = search_order(requiring_only(required), initial_, uses_, limits_);
    steps_left_ -= std::min(steps_left_, 1 + result.steps + actions_.size() / 8);
    if (std::chrono::steady_clock::now() >= limits_.deadline)
      steps_left_ = 0;
    return result.is == search_result::kind::no_order;
  }

  /// Of all that ended before the required ones began, one write of each value is left. So it
  /// is of an action of unknown outcome that can only follow one of those, such as an old expiry.
  std::vector<action> requiring_only(suspects required) const {
    const auto first_begin = std::ranges::min(required, {}, &action::begins)->begins;
    std::ranges::sort(required);
    const auto bygone = values_bygone(required, first_begin);
    std::unordered_set<symbol> earlier_values;
    std::vector<action> result;
    for (const auto& each : actions_) {
      auto weaker = each;
      weaker.is_required = std::ranges::binary_search(required, &each);
      if (each.begins > dead_end_ || (!weaker.is_required && !each.gives))
        continue;
      if (each.ends == action::never && bygone.contains(each.needs))
        weaker.begins = weaker.ends = 0;
      if (weaker.ends < first_begin)
        weaker.needs.reset();
      if (weaker.ends >= first_begin || earlier_values.insert(*each.gives).second)
        result.push_back(weaker);
    }
    return result;
  }

  /// Those that are given only before `first_begin`, and that none of the required needs.
  std::unordered_set<std::optional<symbol>> values_bygone(const suspects& required,
                                                          line_number first_begin) const {
    std::unordered_set<std::optional<symbol>> values;
    for (const auto& each : actions_)
      if (each.gives && each.ends < first_begin)
        values.insert(each.gives);
    for (const auto& each : actions_)
      if (each.ends >= first_begin && each.begins <= dead_end_)
        values.erase(each.gives);
    for (const auto* each : required)
      values.erase(each->needs);
    return values;
  }

  std::span<const action> actions_;
  symbol initial_;
  unknown_uses uses_;
  line_number dead_end_;
  search_limits limits_;
  std::uint64_t steps_left_;
};

/// Null if nothing that began in time gives what `stuck` needs.
const action* latest_source(std::span<const action> actions, const action& stuck) {
  const action* latest = nullptr;
  for (const auto& each : actions)
    if (each.gives == stuck.needs && each.begins <= stuck.ends
        && (latest == nullptr || each.begins > latest->begins))
      latest = &each;
  return latest;
}

std::string explain_dead_end(const history& events, const suspects& kept, const action* source) {
  constexpr std::size_t most_mentioned = 4;
  const auto& stuck = *kept.back();
  std::vector<std::string> others;
  if (kept.size() - 1 > most_mentioned)
    others.push_back(fmt::format("{} earlier operations", kept.size() - 1));
  else
    for (const auto* each : std::span{kept}.first(kept.size() - 1))
      others.push_back(mention(events, *each->source));
  std::string origin = "nothing else that began in time sets that value";
  if (source != nullptr)
    origin = "the last to set that value is " + mention(events, *source->source);
  else if (stuck.needs == events.initial)
    origin = "that value is the initial one";
  return fmt::format("{} cannot find its value in any order{}{}; {}",
                     mention(events, *stuck.source), others.empty() ? "" : " that includes ",
                     fmt::join(others, " and "), origin);
}

} // namespace

conflict find_witness(const history& events, std::span<const action> actions, unknown_uses uses,
                      const search_result& failed, const search_limits& limits) {
  auto kept = conflict_narrower{actions, events.initial, uses, failed, limits}.run();
  const auto* source = latest_source(actions, *kept.back());
  conflict result{violation::no_order, {}, explain_dead_end(events, kept, source)};
  if (constexpr std::ptrdiff_t most_listed = 20; std::ssize(kept) > most_listed) {
    kept.erase(kept.begin(), kept.end() - most_listed);
    result.explanation += fmt::format(". The last {} are listed", most_listed);
  }
  if (source != nullptr && std::ranges::count(kept, source) == 0)
    kept.push_back(source);
  std::ranges::sort(kept, {}, &action::begins);
  for (const auto* each : kept)
    result.operations.push_back(*each->source);
  return result;
}

} // namespace onetrip::history
