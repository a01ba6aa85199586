#include "app/report/verdict_report.hpp"

#include "app/report/table.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>

namespace onetrip::report {
namespace {

using text::shown;

std::string conflict_text(const history::history& events, const history::conflict& conflict) {
  const auto key = conflict.operations.front().key;
  table operations{"lllll"};
  operations.add({"lines", "process", "f", "value", "type"});
  for (const auto& op : conflict.operations)
    operations.add({fmt::format("{}-{}", op.invoked, op.ended > 0 ? std::to_string(op.ended) : ""),
                    shown(events.processes[op.process]), std::string{name_of(op.f)},
                    shown(events.values[op.value]), std::string{name_of(op.type)}});
  return fmt::format("\n{}{}: {}.\n{}", name_of(conflict.kind),
                     key == history::symbol::null ? "" : " on key " + shown(events.keys[key]),
                     text::printable(conflict.explanation), operations.render("  "));
}

// Built as text, because a JSON library would round the long numbers among the values.
std::string conflict_json(const history::history& events, const history::conflict& conflict) {
  std::vector<std::string> operations;
  operations.reserve(conflict.operations.size());
  for (const auto& op : conflict.operations)
    operations.push_back(
      fmt::format(R"({{"process":{},"f":"{}","value":{},"type":"{}","line":{},"end_line":{}}})",
                  events.processes[op.process], name_of(op.f), events.values[op.value],
                  name_of(op.type), op.invoked, op.ended > 0 ? std::to_string(op.ended) : "null"));
  return fmt::format(R"({{"key":{},"kind":"{}","explanation":{},"operations":[{}]}})",
                     events.keys[conflict.operations.front().key], name_of(conflict.kind),
                     text::json_string(conflict.explanation), fmt::join(operations, ","));
}

} // namespace

std::string verdict_text(const history::history& events, const history::verdict& verdict) {
  if (!verdict.atomic)
    return fmt::format("unknown: {}\n", text::printable(verdict.why_unknown));
  auto result =
    fmt::format("{}: {} on {}\n", *verdict.atomic ? "atomic" : "not atomic",
                count_of(events.operations.size(), "operation"), count_of(verdict.keys, "key"));
  for (const auto& conflict : verdict.conflicts)
    result += conflict_text(events, conflict);
  if (const auto unlisted = verdict.keys_not_atomic - verdict.conflicts.size(); unlisted > 0)
    result += fmt::format("\nAnd conflicts on {}.\n", count_of(unlisted, "more key"));
  return result;
}

std::string verdict_json(const history::history& events, const history::verdict& verdict) {
  std::vector<std::string> conflicts;
  conflicts.reserve(verdict.conflicts.size());
  for (const auto& conflict : verdict.conflicts)
    conflicts.push_back(conflict_json(events, conflict));
  return fmt::format(
    R"({{"atomic":{},"operations":{},"keys":{},"keys_not_atomic":{},"conflicts":[{}]{}}})"
    "\n",
    verdict.atomic ? fmt::to_string(*verdict.atomic) : "null", events.operations.size(),
    verdict.keys, verdict.keys_not_atomic, fmt::join(conflicts, ","),
    verdict.atomic ? "" : R"(,"reason":)" + text::json_string(verdict.why_unknown));
}

} // namespace onetrip::report
