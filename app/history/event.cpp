#include "app/history/event.hpp"

#include "app/text/quoting.hpp"

#include <fmt/core.h>

namespace onetrip::history {
namespace {

const std::string& require(const event& next, const std::string& field, std::string_view name) {
  if (field.empty())
    throw format_error{next.line, fmt::format(R"(the event has no "{}")", name)};
  return field;
}

bool spells(std::string_view json, std::string_view word) {
  return json.size() == word.size() + 2 && json.front() == '"' && json.substr(1).starts_with(word);
}

function function_of(const event& next) {
  for (const auto f : {function::read, function::write})
    if (spells(require(next, next.f, "f"), name_of(f)))
      return f;
  throw format_error{next.line,
                     fmt::format(R"("f" is {}, not "read" or "write")", text::excerpt(next.f))};
}

/// Empty for an invocation.
std::optional<outcome> outcome_of(const event& next) {
  if (spells(require(next, next.type, "type"), "invoke"))
    return std::nullopt;
  for (const auto type : {outcome::ok, outcome::fail, outcome::info})
    if (spells(next.type, name_of(type)))
      return type;
  throw format_error{next.line, fmt::format(R"("type" is {}, not "invoke", "ok", "fail" or "info")",
                                            text::excerpt(next.type))};
}

} // namespace

void history_builder::add(const event& next) {
  const auto process = result_.processes.intern(require(next, next.process, "process"));
  if (process == symbol::null)
    throw format_error{next.line, R"("process" is null)"};
  const auto type = outcome_of(next);
  if (type)
    complete(next, process, function_of(next), *type);
  else
    invoke(next, process, function_of(next));
}

history history_builder::finish() && {
  if (result_.operations.empty())
    throw format_error{0, "there are no operations in it"};
  return std::move(result_);
}

void history_builder::invoke(const event& next, symbol process, function f) {
  auto& operations = result_.operations;
  if (operations.size() == max_operations)
    throw format_error{next.line, fmt::format("more than {} operations", max_operations)};
  const auto [open, is_new] = open_.emplace(process, operations.size());
  if (!is_new)
    throw format_error{next.line,
                       fmt::format("process {} invokes an operation while that of line {} is open",
                                   text::excerpt(next.process), operations[open->second].invoked)};
  operation invoked{.invoked = next.line, .process = process, .f = f};
  if (!next.key.empty())
    invoked.key = result_.keys.intern(next.key);
  if (f == function::write)
    invoked.value = result_.values.intern(require(next, next.value, "value"));
  operations.push_back(invoked);
}

void history_builder::complete(const event& next, symbol process, function f, outcome type) {
  const auto open = open_.extract(process);
  if (open.empty())
    throw format_error{next.line, fmt::format("process {} has no open operation to complete",
                                              text::excerpt(next.process))};
  auto& completed = result_.operations[open.mapped()];
  const auto mismatch = [&](std::string_view field) {
    return format_error{next.line, fmt::format(R"("{}" differs from the invocation in line {})",
                                               field, completed.invoked)};
  };
  if (f != completed.f)
    throw mismatch("f");
  if (!next.key.empty() && next.key != result_.keys[completed.key])
    throw mismatch("key");
  completed.ended = next.line;
  completed.type = type;
  if (type != outcome::ok)
    return;
  if (f == function::read)
    completed.value = result_.values.intern(require(next, next.value, "value"));
  else if (!next.value.empty() && next.value != "null"
           && next.value != result_.values[completed.value])
    throw mismatch("value");
}

} // namespace onetrip::history
