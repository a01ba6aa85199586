#pragma once

#include "app/history/history.hpp"

#include <optional>

namespace onetrip::history {

inline constexpr std::size_t max_line_bytes = std::size_t{32} << 20U;
inline constexpr std::size_t max_nesting = 64;
inline constexpr std::size_t max_operations = 200'000'000;

/// One line of a history. Fields are canonical JSON texts, and empty where the line has none.
struct event {
  line_number line = 0;
  std::string process;
  std::string type;
  std::string f;
  std::string key;
  std::string value;
};

/// Pairs each invocation with its completion. Throws `format_error`.
class history_builder {
public:
  void add(const event& next);

  history finish() &&;

private:
  void invoke(const event& next, symbol process, function f);
  void complete(const event& next, symbol process, function f, outcome type);

  history result_;
  /// For each process with an open operation, its index.
  std::unordered_map<symbol, std::size_t> open_;
};

} // namespace onetrip::history
