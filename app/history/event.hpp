#pragma once

#include "app/history/history.hpp"
#include "app/history/pairs.hpp"

#include <limits>
#include <optional>
#include <unordered_map>

namespace onetrip::history {

/// Also the limit for an event that spans lines.
inline constexpr std::size_t max_line_bytes = std::size_t{32} << 20U;
inline constexpr std::size_t max_nesting = 64;
/// The items of one EDN event, or the members of one JSON object.
inline constexpr std::size_t max_items = 1'000'000;
inline constexpr std::size_t max_operations = 200'000'000;

format_error nested_too_deeply(line_number line, std::string_view notation);

format_error event_too_long(line_number line);

/// One event of a history. Fields are canonical JSON texts, and empty where the event has none.
struct event {
  line_number line = 0;
  std::string process;
  std::string type;
  std::string f;
  std::string key;
  std::string value;
  /// It orders nothing, but may show that the file is out of order.
  std::string time{};
};

/// Ignores a name that is not one of an event's. Throws `format_error` for a field set twice.
void set_field(event& target, std::string_view name, std::string json);

/// These take a word in any letter case, with or without the colon of a keyword.
std::optional<function> function_named(std::string_view word);
bool names_a_type(std::string_view word);

/// Pairs each invocation with its completion, and skips the nemesis. Throws `format_error`.
class history_builder {
public:
  void add(const event& next);

  std::size_t bytes() const { return result_.bytes(); }

  history finish(pair_meaning pairs = pair_meaning::detect) &&;

private:
  struct stamp {
    double time = -std::numeric_limits<double>::infinity();
    line_number line = 0;
  };

  struct open_operation {
    std::size_t index = 0;
    /// The latest time above its invocation.
    stamp latest_before;
  };

  void invoke(const event& next, symbol process, function f);
  void complete(const event& next, symbol process, function f, outcome type);
  void warn_if_out_of_order(const event& completion, stamp latest_before);
  void count_lines_if_they_differ();
  void warn_of_missing_key();

  /// Counts events until `finish`.
  history result_;
  /// By process.
  std::unordered_map<symbol, open_operation> open_;
  stamp latest_;
  bool is_out_of_order_ = false;
};

} // namespace onetrip::history
