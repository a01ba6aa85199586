#include "app/lab/report/verdict_report.hpp"

#include "app/history/wording.hpp"
#include "app/text/quoting.hpp"
#include "app/text/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace onetrip::report {
namespace {

using text::shown;

std::string range_text(history::line_number first, history::line_number last) {
  return fmt::format("{}-{}", first, last > 0 ? std::to_string(last) : "");
}

std::string conflict_text(const history::history& events, const history::conflict& conflict) {
  const auto key = conflict.operations.front().key;
  text::table operations{events.counts_events() ? "llllll" : "lllll"};
  const auto add = [&](std::vector<std::string> row, std::string event_numbers) {
    if (events.counts_events())
      row.insert(row.begin() + 1, std::move(event_numbers));
    operations.add(std::move(row));
  };
  add({"lines", "process", "f", "value", "type"}, "events");
  for (const auto& op : conflict.operations)
    add({range_text(events.line_of(op.invoked), events.line_of(op.ended)),
         shown(events.processes[op.process]), std::string{name_of(op.f)},
         text::printable(values_of(events, op)), std::string{name_of(op.type)}},
        range_text(op.invoked, op.ended));
  return fmt::format("\n{}{}: {}.\n{}", name_of(conflict.kind),
                     key == history::symbol::null ? "" : " on key " + shown(events.keys[key]),
                     text::printable(conflict.explanation), operations.render("  "));
}

std::string range_json(std::string_view name, history::line_number first,
                       history::line_number last) {
  return fmt::format(R"(,"{0}":{1},"end_{0}":{2})", name, first,
                     last > 0 ? std::to_string(last) : "null");
}

// Built as text, because a JSON library would round the long numbers among the values.
std::string operation_json(const history::history& events, const history::operation& op) {
  const auto value = op.f == history::function::cas
                       ? fmt::format("[{},{}]", events.values[op.expected], events.values[op.value])
                       : std::string{events.values[op.value]};
  return fmt::format(R"({{"process":{},"f":"{}","value":{},"type":"{}"{}{}}})",
                     events.processes[op.process], name_of(op.f), value, name_of(op.type),
                     range_json("line", events.line_of(op.invoked), events.line_of(op.ended)),
                     events.counts_events() ? range_json("event", op.invoked, op.ended) : "");
}

std::string conflict_json(const history::history& events, const history::conflict& conflict) {
  std::vector<std::string> operations;
  operations.reserve(conflict.operations.size());
  for (const auto& op : conflict.operations)
    operations.push_back(operation_json(events, op));
  return fmt::format(R"({{"key":{},"kind":"{}","explanation":{},"operations":[{}]}})",
                     events.keys[conflict.operations.front().key], name_of(conflict.kind),
                     text::json_string(conflict.explanation), fmt::join(operations, ","));
}

} // namespace

std::string verdict_text(const history::history& events, const history::verdict& verdict) {
  if (!verdict.atomic)
    return fmt::format("unknown: {}\n", text::printable(verdict.why_unknown));
  auto result = fmt::format("{}: {} on {}\n", *verdict.atomic ? "atomic" : "not atomic",
                            text::count_of(events.operations.size(), "operation"),
                            text::count_of(verdict.keys, "key"));
  for (const auto& conflict : verdict.conflicts)
    result += conflict_text(events, conflict);
  if (const auto unlisted = verdict.keys_not_atomic - verdict.conflicts.size(); unlisted > 0)
    result += fmt::format("\nAnd conflicts on {}.\n", text::count_of(unlisted, "more key"));
  if (verdict.keys_undecided > 0)
    result += fmt::format("\nUnknown on {}: {}.\n",
                          text::count_of(verdict.keys_undecided, "more key"), verdict.why_unknown);
  return result;
}

std::string verdict_json(const history::history& events, const history::verdict& verdict) {
  std::vector<std::string> conflicts;
  conflicts.reserve(verdict.conflicts.size());
  for (const auto& conflict : verdict.conflicts)
    conflicts.push_back(conflict_json(events, conflict));
  return fmt::format(
    R"({{"atomic":{},"operations":{},"keys":{},"keys_not_atomic":{},"keys_unknown":{},)"
    R"("conflicts":[{}]{}}})"
    "\n",
    verdict.atomic ? fmt::to_string(*verdict.atomic) : "null", events.operations.size(),
    verdict.keys, verdict.keys_not_atomic, verdict.keys_undecided, fmt::join(conflicts, ","),
    verdict.atomic ? "" : R"(,"reason":)" + text::json_string(verdict.why_unknown));
}

} // namespace onetrip::report
