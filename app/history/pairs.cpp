#include "app/history/pairs.hpp"

#include "app/history/json_text.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace onetrip::history {
namespace {

constexpr std::string_view pairs_advice =
  "pass --pairs keys if values are [key value], or --pairs values if one register holds pairs";

std::optional<json_pair> invoked_pair(const history& events, const operation& op) {
  return split_pair(events.values[op.f == function::read ? op.expected : op.value]);
}

/// A read of `[key nil]`, or a compare-and-set of `[key [old new]]`.
bool has_shape_of_key(const history& events, const operation& op) {
  const auto pair = invoked_pair(events, op);
  if (!pair || pair->first == "null" || op.f == function::write)
    return false;
  return op.f == function::read ? pair->second == "null"
                                : !split_pair(pair->first) && split_pair(pair->second);
}

bool pairs_name_keys(history& events) {
  if (events.keys.size() > 1)
    return false;
  const auto& all = events.operations;
  const auto is_read = [](const operation& op) { return op.f == function::read; };
  const auto shows_key = [&](const operation& op) { return has_shape_of_key(events, op); };
  const auto has_pair = [&](const operation& op) { return invoked_pair(events, op).has_value(); };
  if (std::ranges::any_of(all, [&](const auto& op) { return is_read(op) && shows_key(op); }))
    return true;
  const auto could_have_key = [&](const operation& op) {
    if (!is_read(op))
      return has_pair(op);
    return op.type != outcome::ok || split_pair(events.values[op.value]).has_value();
  };
  if (!std::ranges::all_of(all, could_have_key))
    return false;
  if (std::ranges::any_of(all, shows_key))
    return true;
  if (const auto read = std::ranges::find_if(all, is_read);
      read != all.end() && std::ranges::all_of(all, has_pair))
    throw format_error{events.line_of(read->invoked),
                       fmt::format("a read is invoked with {}; {}",
                                   text::excerpt(events.values[read->expected]), pairs_advice)};
  if (std::ranges::count(all, function::write, &operation::f) > 0)
    events.warnings.push_back(fmt::format(
      "all values are pairs, but reads name no key, so this is taken as one register; {}",
      pairs_advice));
  return false;
}

/// Copies, because the dictionary moves its texts as it grows.
std::pair<std::string, std::string> halves_of(const history& events, symbol whole,
                                              line_number moment, std::string_view form) {
  const auto pair = split_pair(events.values[whole]);
  if (!pair)
    throw format_error{
      events.line_of(moment),
      fmt::format(R"("value" is {}, not {})", text::excerpt(events.values[whole]), form)};
  return {std::string{pair->first}, std::string{pair->second}};
}

void split_key(history& events, operation& op) {
  constexpr std::string_view form = "[key value] like the others";
  const bool is_read = op.f == function::read;
  if (op.key != symbol::null)
    throw format_error{events.line_of(op.invoked), R"(--pairs keys, but the event has a "key")"};
  if (is_read && op.expected != symbol::null)
    op.key = events.keys.intern(halves_of(events, op.expected, op.invoked, form).first);
  if (is_read && op.type != outcome::ok)
    return;
  const auto [key, value] = halves_of(events, op.value, is_read ? op.ended : op.invoked, form);
  if (op.expected != symbol::null && key != events.keys[op.key])
    throw format_error{
      events.line_of(op.ended),
      fmt::format("the key differs from the invocation in line {}", events.line_of(op.invoked))};
  op.key = events.keys.intern(key);
  op.value = events.values.intern(value);
}

} // namespace

void split_pairs(history& events, pair_meaning meaning) {
  const bool has_keys =
    meaning == pair_meaning::detect ? pairs_name_keys(events) : meaning == pair_meaning::keys;
  for (auto& op : events.operations) {
    if (has_keys)
      split_key(events, op);
    op.expected = symbol::null;
    if (op.f != function::cas)
      continue;
    const auto [old_value, new_value] =
      halves_of(events, op.value, op.invoked, "the [old new] of a compare-and-set");
    op.expected = events.values.intern(old_value);
    op.value = events.values.intern(new_value);
  }
}

} // namespace onetrip::history
