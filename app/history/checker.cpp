#include "app/history/checker.hpp"

#include "app/history/witness.hpp"
#include "app/history/zones.hpp"

#include <algorithm>
#include <array>

namespace onetrip::history {
namespace {

using key_operations = std::span<const operation* const>;

bool says_nothing(const operation& op, const history& events) {
  return op.f == function::read
         && (op.type != outcome::ok || (events.null_reads_pass && op.value == symbol::null));
}

/// Sorted by key, then value.
std::vector<const operation*> informative_operations(const history& events) {
  // To sort the pointers themselves would miss the cache at each comparison.
  std::vector<std::pair<std::uint64_t, const operation*>> ranked;
  ranked.reserve(events.operations.size());
  for (const auto& op : events.operations)
    if (!says_nothing(op, events))
      ranked.emplace_back(
        static_cast<std::uint64_t>(op.key) << 32U | static_cast<std::uint64_t>(op.value), &op);
  std::ranges::stable_sort(ranked);
  std::vector<const operation*> result(ranked.size());
  std::ranges::transform(ranked, result.begin(), [](const auto& each) { return each.second; });
  return result;
}

class key_judge {
public:
  key_judge(const history& events, const search_limits& limits) : events_(events), limits_(limits) {
    limits_.bytes -= std::min(limits_.bytes, events.bytes());
  }

  void test_zones(key_operations key) {
    auto zones = check_zones(events_, key);
    if (zones.found)
      add_conflict([&] { return std::move(*zones.found); });
    else if (!zones.is_conclusive)
      undecided_.push_back(key);
  }

  verdict finish(std::size_t keys) && {
    // A short try at each key first, so that a hard key cannot hide another's plain conflict.
    constexpr std::uint64_t short_try = 200'000;
    if (undecided_.size() > 1)
      std::erase_if(undecided_, [&](key_operations key) {
        return decides(search(key, std::min(limits_.steps, short_try + 20 * key.size())));
      });
    for (const auto key : undecided_)
      if (const auto ending = search(key, limits_.steps); !decides(ending))
        give_up(ending);

    std::ranges::sort(result_.conflicts, {},
                      [](const conflict& each) { return each.operations.front().key; });
    result_.keys = keys;
    if (result_.keys_not_atomic > 0 || result_.keys_undecided == 0)
      result_.atomic = result_.keys_not_atomic == 0;
    return std::move(result_);
  }

private:
  using ending_kind = search_result::kind;

  static bool decides(ending_kind ending) {
    return ending == ending_kind::order || ending == ending_kind::no_order;
  }

  ending_kind search(key_operations key, std::uint64_t steps) try {
    if (std::chrono::steady_clock::now() >= limits_.deadline)
      return ending_kind::out_of_time;
    std::vector<action> actions;
    for (const auto* op : key)
      if (op->type != outcome::fail)
        actions.push_back(action_of(*op));
    const search_limits limits{limits_.deadline, limits_.bytes, steps};
    auto uses = unknown_uses::any_number;
    auto result = search_likely_order(actions, events_.initial, uses, limits);
    if (result.is != ending_kind::no_order && !std::ranges::all_of(actions, &action::is_required)) {
      uses = unknown_uses::one;
      result = search_likely_order(actions, events_.initial, uses, limits);
    }
    if (result.is == ending_kind::no_order)
      add_conflict([&] { return find_witness(events_, actions, uses, result, limits); });
    return result.is;
  } catch (const std::bad_alloc&) {
    return ending_kind::out_of_memory;
  }

  void add_conflict(const auto& describe) {
    if (result_.conflicts.size() < verdict::max_conflicts)
      result_.conflicts.push_back(describe());
    ++result_.keys_not_atomic;
  }

  void give_up(ending_kind ending) {
    ++result_.keys_undecided;
    if (ending == ending_kind::out_of_steps)
      result_.why_unknown = "the limit on steps was reached";
    else
      result_.why_unknown =
        ending == ending_kind::out_of_time ? time_limit_reached : memory_limit_reached;
  }

  const history& events_;
  search_limits limits_;
  std::vector<key_operations> undecided_;
  verdict result_;
};

} // namespace

std::string_view name_of(violation kind) {
  constexpr std::array<std::string_view, 5> names{
    "unwritten value", "read from the future", "stale read", "new-old inversion", "no valid order"};
  return names.at(static_cast<std::size_t>(kind));
}

verdict check(const history& events, const search_limits& limits) {
  const auto operations = informative_operations(events);
  key_judge judge{events, limits};
  for (auto begin = operations.begin(); begin != operations.end();) {
    const auto end = std::find_if(begin, operations.end(),
                                  [&](const operation* op) { return op->key != (*begin)->key; });
    judge.test_zones({begin, end});
    begin = end;
  }
  // With keys in pairs, a read that never returned may not have said which it meant.
  const bool uses_default_key = events.keys.size() == 1
                                  ? !events.operations.empty()
                                  : !operations.empty() && operations.front()->key == symbol::null;
  return std::move(judge).finish(events.keys.size() - (uses_default_key ? 0 : 1));
}

} // namespace onetrip::history
