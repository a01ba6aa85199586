#include "app/lab/experiment/recorded_history.hpp"

#include "app/text/quoting.hpp"

#include <fmt/format.h>

namespace onetrip {
namespace {

history::function function_of(const operation_record& operation) {
  return operation.kind == operation_kind::write ? history::function::write
                                                 : history::function::read;
}

history::outcome outcome_of(const operation_record& operation) {
  if (operation.outcome == operation_outcome::completed)
    return history::outcome::ok;
  const bool had_no_effect = operation.outcome == operation_outcome::never_begun
                             || operation.outcome == operation_outcome::failed;
  return had_no_effect ? history::outcome::fail : history::outcome::info;
}

std::string json_of(const value& v) {
  const auto bytes = v.bytes();
  return bytes ? text::json_string(*bytes) : "null";
}

} // namespace

history::history history_of(const run_record& record) {
  history::history result;
  result.operations.reserve(record.operations.size());
  for (const auto& operation : record.operations)
    result.operations.push_back(
      {.invoked = operation.invoked.position + 1,
       .ended = operation.ended.position + 1,
       .process = result.processes.intern(std::to_string(index_of(operation.process))),
       .value = result.values.intern(json_of(operation.value)),
       .f = function_of(operation),
       .type = outcome_of(operation)});
  return result;
}

std::string history_line(std::size_t process, std::string_view type, std::string_view f,
                         std::string_view key, std::string_view value,
                         std::chrono::nanoseconds time) {
  return fmt::format(
    R"({{"process": {}, "type": "{}", "f": "{}", "key": {}, "value": {}, "time": {}}})"
    "\n",
    process, type, f, key, value, time.count());
}

void history_writer::append(const run_record& record, std::string_view key) {
  std::vector<const operation_record*> by_position(2 * record.operations.size());
  for (const auto& operation : record.operations)
    by_position.at(operation.invoked.position) = by_position.at(operation.ended.position) =
      &operation;
  const auto key_json = text::json_string(key);
  auto time = start_;
  for (std::size_t position = 0; position < by_position.size(); ++position) {
    const auto& operation = *by_position[position];
    const bool is_invocation = operation.invoked.position == position;
    const bool has_value = operation.kind == operation_kind::write || !is_invocation;
    time = start_ + (is_invocation ? operation.invoked : operation.ended).time;
    output_ << history_line(index_of(operation.process),
                            is_invocation ? "invoke" : name_of(outcome_of(operation)),
                            name_of(function_of(operation)), key_json,
                            has_value ? json_of(operation.value) : "null", time);
  }
  start_ = time;
}

} // namespace onetrip
