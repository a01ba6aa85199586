#include "app/history/checker.hpp"

#include "app/history/zones.hpp"
#include "app/text/quoting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tuple>

namespace onetrip::history {
namespace {

/// Sorted by key, then value. A read that did not return says nothing, and is left out.
std::vector<const operation*> informative_operations(const history& events) {
  std::vector<const operation*> result;
  result.reserve(events.operations.size());
  for (const auto& op : events.operations)
    if (op.f == function::write || op.type == outcome::ok)
      result.push_back(&op);
  std::ranges::stable_sort(result, {}, [](const operation* op) {
    return std::pair{op->key, op->value};
  });
  return result;
}

void add_key(const history& events, key_verdict key, verdict& total) {

  if (key.found) {
    ++total.keys_not_atomic;
    if (total.conflicts.size() < verdict::max_conflicts)
      total.conflicts.push_back(std::move(*key.found));
  } else if (const auto* read = key.ambiguous_read; read != nullptr && total.why_unknown.empty()) {
    total.why_unknown =
      fmt::format("line {} reads {}, which was written more than once; the checker needs "
                  "distinct values, the initial one included",
                  read->ended, text::excerpt(events.values[read->value]));
  }
}

} // namespace

std::string_view name_of(violation kind) {
  constexpr std::array<std::string_view, 4> names{"unwritten value", "read from the future",
                                                  "stale read", "new-old inversion"};
  return names.at(static_cast<std::size_t>(kind));
}

verdict check(const history& events) {
  verdict result;
  const bool uses_default_key =
    std::ranges::count(events.operations, symbol::null, &operation::key) > 0;
  result.keys = events.keys.size() - (uses_default_key ? 0 : 1);
  const auto operations = informative_operations(events);

  for (auto begin = operations.begin(); begin != operations.end();) {

    const auto end = std::find_if(begin, operations.end(),
                                  [&](const operation* op) { return op->key != (*begin)->key; });
    add_key(events, check_zones(events, {begin, end}), result);
    begin = end;
  }

  if (result.keys_not_atomic > 0)
    result.atomic = false;
  else if (result.why_unknown.empty())
    result.atomic = true;
  return result;
}

} // namespace onetrip::history
