#include "app/history/event.hpp"

#include "app/text/quoting.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>

namespace onetrip::history {
namespace {

const std::string& require(const event& next, const std::string& field, std::string_view name) {
  if (field.empty())
    throw format_error{next.line, fmt::format(R"(the event has no "{}")", name)};
  return field;
}

bool spells(std::string_view word, std::string_view name) {
  return text::is_word(word.substr(word.starts_with(':') ? 1 : 0), name);
}

/// Empty for anything but a string.
std::string_view word_in(std::string_view json) {
  return json.starts_with('"') ? json.substr(1, json.size() - 2) : "";
}

std::optional<outcome> outcome_named(std::string_view word) {
  for (const auto type : {outcome::ok, outcome::fail, outcome::info})
    if (spells(word, name_of(type)))
      return type;
  return std::nullopt;
}

function function_of(const event& next) {
  if (const auto f = function_named(word_in(require(next, next.f, "f"))))
    return *f;
  throw format_error{
    next.line, fmt::format(R"("f" is {}, not "read", "write" or "cas")", text::excerpt(next.f))};
}

/// Empty for an invocation.
std::optional<outcome> outcome_of(const event& next) {
  const auto word = word_in(require(next, next.type, "type"));
  if (names_a_type(word))
    return outcome_named(word);
  throw format_error{next.line, fmt::format(R"("type" is {}, not "invoke", "ok", "fail" or "info")",
                                            text::excerpt(next.type))};
}

std::optional<double> time_of(const event& next) {
  double time = 0;
  const auto parsed = std::from_chars(next.time.data(), next.time.data() + next.time.size(), time);
  return parsed.ec == std::errc{} ? std::optional{time} : std::nullopt;
}

} // namespace

format_error nested_too_deeply(line_number line, std::string_view notation) {
  return {line, fmt::format("{} nested deeper than {} levels", notation, max_nesting)};
}

format_error event_too_long(line_number line) {
  return {line, fmt::format("an event longer than {} MiB", max_line_bytes >> 20U)};
}

void set_field(event& target, std::string_view name, std::string json) {
  constexpr std::array<std::pair<std::string_view, std::string event::*>, 6> fields{
    {{"process", &event::process},
     {"type", &event::type},
     {"f", &event::f},
     {"key", &event::key},
     {"value", &event::value},
     {"time", &event::time}}};
  const auto* const found =
    std::ranges::find_if(fields, [&](const auto& field) { return spells(name, field.first); });
  if (found == fields.end())
    return;
  auto& field = target.*found->second;
  if (!field.empty())
    throw format_error{target.line, fmt::format(R"("{}" is given twice)", found->first)};
  field = std::move(json);
}

std::optional<function> function_named(std::string_view word) {
  for (const auto f : {function::read, function::write, function::cas})
    if (spells(word, name_of(f)))
      return f;
  return std::nullopt;
}

bool names_a_type(std::string_view word) {
  return spells(word, "invoke") || outcome_named(word);
}

void history_builder::add(const event& next) {
  result_.event_lines.push_back(next.line);
  if (spells(word_in(require(next, next.process, "process")), "nemesis"))
    return;
  const auto process = result_.processes.intern(next.process);
  if (process == symbol::null)
    throw format_error{next.line, R"("process" is null)"};
  const auto type = outcome_of(next);
  if (type)
    complete(next, process, function_of(next), *type);
  else
    invoke(next, process, function_of(next));
  if (const auto time = time_of(next); time && *time > latest_.time)
    latest_ = {*time, next.line};
}

history history_builder::finish(pair_meaning pairs) && {
  if (result_.operations.empty())
    throw format_error{0, "there are no operations in it"};
  count_lines_if_they_differ();
  warn_of_missing_key();
  split_pairs(result_, pairs);
  return std::move(result_);
}

void history_builder::invoke(const event& next, symbol process, function f) {
  auto& operations = result_.operations;
  if (operations.size() == max_operations)
    throw format_error{next.line, fmt::format("more than {} operations", max_operations)};
  const auto [open, is_new] = open_.emplace(process, open_operation{operations.size(), latest_});
  if (!is_new)
    throw format_error{next.line,
                       fmt::format("process {} invokes an operation while that of line {} is open",
                                   text::excerpt(next.process),
                                   result_.line_of(operations[open->second.index].invoked))};
  operation invoked{.invoked = result_.event_lines.size(), .process = process, .f = f};
  if (!next.key.empty())
    invoked.key = result_.keys.intern(next.key);
  if (f != function::read)
    invoked.value = result_.values.intern(require(next, next.value, "value"));
  else if (next.value.starts_with('[')) // it may name the key: see `split_pairs`
    invoked.expected = result_.values.intern(next.value);
  operations.push_back(invoked);
}

void history_builder::complete(const event& next, symbol process, function f, outcome type) {
  const auto open = open_.extract(process);
  if (open.empty())
    throw format_error{next.line, fmt::format("process {} has no open operation to complete",
                                              text::excerpt(next.process))};
  auto& completed = result_.operations[open.mapped().index];
  const auto mismatch = [&](std::string_view field) {
    return format_error{next.line, fmt::format(R"("{}" differs from the invocation in line {})",
                                               field, result_.line_of(completed.invoked))};
  };
  if (f != completed.f)
    throw mismatch("f");
  if (!next.key.empty() && next.key != result_.keys[completed.key])
    throw mismatch("key");
  completed.ended = result_.event_lines.size();
  completed.type = type;
  if (type != outcome::ok)
    return;
  warn_if_out_of_order(next, open.mapped().latest_before);
  if (f == function::read)
    completed.value = result_.values.intern(require(next, next.value, "value"));
  else if (!next.value.empty() && next.value != "null"
           && next.value != result_.values[completed.value])
    throw mismatch("value");
}

/// Jepsen takes an event's time a moment before its place, so neighbours may be swapped. A whole
/// operation is out of place only if, say, the clients' files were joined end to end.
void history_builder::warn_if_out_of_order(const event& completion, stamp latest_before) {
  const auto time = time_of(completion);
  if (is_out_of_order_ || !time || *time >= latest_before.time)
    return;
  is_out_of_order_ = true;
  result_.warnings.push_back(fmt::format(
    R"(by "time", the operation that ends in line {} was over before line {}; the verdict follows the order of the file, so sort the events first)",
    completion.line, latest_before.line));
}

void history_builder::warn_of_missing_key() {
  if (result_.keys.size() == 1)
    return;
  const auto keyless = std::ranges::find(result_.operations, symbol::null, &operation::key);
  if (keyless != result_.operations.end())
    result_.warnings.push_back(fmt::format(
      R"(line {} has no "key", though others do; events without one are a register of their own)",
      result_.line_of(keyless->invoked)));
}

void history_builder::count_lines_if_they_differ() {
  auto& lines = result_.event_lines;
  if (lines.front() == 0 || std::ranges::adjacent_find(lines, std::greater_equal{}) != lines.end())
    return;
  for (auto& op : result_.operations) {
    op.invoked = result_.line_of(op.invoked);
    op.ended = result_.line_of(op.ended);
  }
  lines.clear();
}

} // namespace onetrip::history
