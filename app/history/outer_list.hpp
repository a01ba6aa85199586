#pragma once

#include "app/history/history.hpp"

namespace onetrip::history {

/// The brackets that may enclose all the events of a file. Throws `format_error`.
class outer_list {
public:
  /// Whether an opening bracket here would be the list's.
  bool may_open() const { return is_first_; }

  void open(char closer, line_number line) {
    is_first_ = false;
    closer_ = closer;
    opened_ = line;
  }

  void close(char bracket, line_number line) {
    if (bracket != closer_ || is_closed_)
      throw format_error{line, std::string{"a stray "} + bracket};
    is_closed_ = true;
  }

  /// A second list might be a second test, whose registers began afresh.
  void begin_event(line_number line) {
    is_first_ = false;
    if (is_closed_)
      throw format_error{line, "more text after the end of the list of events"};
  }

  void finish() const {
    if (opened_ > 0 && !is_closed_)
      throw format_error{opened_, "the list that begins here never ends; was the file cut short?"};
  }

private:
  bool is_first_ = true;
  bool is_closed_ = false;
  char closer_ = '\0';
  line_number opened_ = 0;
};

inline format_error unfinished_event(line_number line) {
  return {line, "the event that begins here never ends; was the file cut short?"};
}

} // namespace onetrip::history
