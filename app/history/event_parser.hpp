#pragma once

#include "app/history/event.hpp"

#include <functional>
#include <memory>

namespace onetrip::history {

/// Finds the events of one format in a file's lines. Throws `format_error`.
class event_parser {
public:
  virtual ~event_parser() = default;

  virtual void feed(std::string_view text, line_number line) = 0;

  /// Refuses a file that was cut short.
  virtual void finish() {}

  /// Whether the last line, had it been cut short, could have passed with a shorter value.
  virtual bool could_end_in_mid_value() const { return false; }
};

using event_sink = std::function<void(const event&)>;

/// One object on each line.
std::unique_ptr<event_parser> json_lines_parser(event_sink sink);

/// Objects laid out in any way, in one array or in none.
std::unique_ptr<event_parser> json_list_parser(event_sink sink);

/// Maps laid out in any way, in one vector or list or in none.
std::unique_ptr<event_parser> edn_parser(event_sink sink);

/// Lines such as `INFO jepsen.util - 3 :ok :read 7`, among others.
std::unique_ptr<event_parser> log_parser(event_sink sink);

bool is_log_event(std::string_view text);

/// For a line without its indent.
inline bool is_comment(std::string_view text) {
  return text.starts_with(';') || text.starts_with("//") || text.starts_with("# ");
}

/// Hands the lines to one of the others, once they show which.
std::unique_ptr<event_parser> detecting_parser(event_sink sink, std::vector<std::string>& warnings);

} // namespace onetrip::history
