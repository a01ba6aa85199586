#include "app/lab/report/history_diagram.hpp"

#include "app/history/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace onetrip::report {
namespace {

using history::operation;

/// On each side of each conflicting operation.
constexpr std::ptrdiff_t neighbours = 25;
constexpr std::size_t operations_without_conflict = 1000;

using text::shown;

diagram::operation draw(const history::history& events, const operation& op, std::size_t lane) {
  const bool is_write = op.f != history::function::read;
  auto label = std::string{name_of(op.f)};
  if (is_write || op.type == history::outcome::ok)
    label += (is_write ? " " : " → ") + text::printable(values_of(events, op));
  if (op.type != history::outcome::ok)
    label += fmt::format(" ({})", name_of(op.type));
  const auto detail =
    fmt::format("process {}: {}{}, from {}{}", shown(events.processes[op.process]), label,
                op.key == history::symbol::null ? "" : " on key " + shown(events.keys[op.key]),
                place_of(events, op.invoked),
                op.ended > 0 ? " to " + place_of(events, op.ended) : ", never ends");
  return {lane,
          static_cast<double>(op.invoked),
          static_cast<double>(std::max(op.ended, op.invoked)),
          is_write ? "write" : "read",
          label,
          detail,
          op.ended == 0 || (is_write && op.type == history::outcome::info)};
}

/// `chosen` is in the order of invocation.
diagram draw_all(const history::history& events, const std::vector<const operation*>& chosen) {
  diagram result;
  result.unit = events.counts_events() ? "event" : "line";
  std::map<history::symbol, std::size_t> lanes;
  for (const auto* op : chosen)
    lanes[op->process];
  for (auto& [process, lane] : lanes) {
    lane = result.lanes.size();
    result.lanes.push_back(shown(events.processes[process]));
  }
  for (const auto* op : chosen)
    result.operations.push_back(draw(events, *op, lanes[op->process]));
  if (chosen.size() < events.operations.size())
    result.notes.push_back(
      fmt::format("This shows {} of {} operations.", chosen.size(), events.operations.size()));
  return result;
}

diagram::view view_of(std::string name, const diagram& drawn, std::vector<std::size_t> operations) {
  diagram::view view{std::move(name), drawn.operations.at(operations.front()).from, 0, {}};
  for (const auto index : operations)
    view.until = std::max(view.until, drawn.operations[index].until);
  view.operations = std::move(operations);
  return view;
}

diagram draw_conflict(const history::history& events, const history::conflict& conflict) {
  const auto key = conflict.operations.front().key;
  std::vector<const operation*> on_key;
  for (const auto& op : events.operations)
    if (op.key == key)
      on_key.push_back(&op);
  const auto invoked = [](const operation* op) { return op->invoked; };
  std::vector<const operation*> chosen;
  auto next = on_key.begin();
  for (const auto& op : conflict.operations) {
    const auto centre = std::ranges::lower_bound(on_key, op.invoked, {}, invoked);
    next += std::max<std::ptrdiff_t>(centre - next - neighbours, 0);
    for (; next != on_key.end() && next - centre <= neighbours; ++next)
      chosen.push_back(*next);
  }

  auto result = draw_all(events, chosen);
  result.title =
    fmt::format("{}{}", name_of(conflict.kind),
                key == history::symbol::null ? "" : " on key " + shown(events.keys[key]));
  std::vector<std::size_t> culprits;
  for (const auto& op : conflict.operations) {
    culprits.push_back(static_cast<std::size_t>(
      std::ranges::lower_bound(chosen, op.invoked, {}, invoked) - chosen.begin()));
    result.operations[culprits.back()].is_conflict = true;
  }
  result.add_view(view_of("conflict", result, culprits), 1);
  for (const auto index : culprits)
    result.add_view(
      view_of(fmt::format("{} {}", result.unit, chosen[index]->invoked), result, {index}), 10);
  return result;
}

diagram draw_beginning(const history::history& events) {
  std::vector<const operation*> chosen;
  for (const auto& op : events.operations)
    if (chosen.size() < operations_without_conflict)
      chosen.push_back(&op);
  auto result = draw_all(events, chosen);
  result.title = "the history";
  const auto last_line = std::ranges::max(result.operations, {}, &diagram::operation::until).until;
  result.add_view({"beginning", 1, std::min(last_line, 40.0), {}}, 1);
  result.add_view({"all", 1, last_line, {}}, 1);
  return result;
}

} // namespace

std::vector<diagram> diagrams_of(const history::history& events, const history::verdict& verdict) {
  std::vector<diagram> result;
  result.reserve(verdict.conflicts.size());
  for (const auto& conflict : verdict.conflicts)
    result.push_back(draw_conflict(events, conflict));
  if (result.empty() && !events.operations.empty())
    result.push_back(draw_beginning(events));
  return result;
}

} // namespace onetrip::report
