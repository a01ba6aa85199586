#include "app/history/event_parser.hpp"
#include "app/history/json_event.hpp"
#include "app/history/outer_list.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

namespace onetrip::history {
namespace {

class json_lines final : public event_parser {
public:
  explicit json_lines(event_sink sink) : sink_(std::move(sink)) {}

  void feed(std::string_view text, line_number line) override {
    if (!text::without_indent(text).empty())
      sink_(parse_json_event(text, {line}));
  }

private:
  event_sink sink_;
};

/// Only finds where each object ends, so that the list is never in memory as a whole.
class json_list final : public event_parser {
public:
  explicit json_list(event_sink sink) : sink_(std::move(sink)) {}

  void feed(std::string_view text, line_number line) override {
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (depth_ > 0)
        take(text[at]);
      else if (!text::is_blank(text[at]) && text[at] != ',')
        take_between_events(text[at], {line, at + 1});
    }
    if (depth_ > 0)
      take('\n');
  }

  void finish() override {
    if (depth_ > 0)
      throw unfinished_event(start_.line);
    list_.finish();
  }

private:
  void take_between_events(char each, text_place place) {
    if (each == '[' && list_.may_open())
      return list_.open(']', place.line);
    if (each == ']')
      return list_.close(each, place.line);
    list_.begin_event(place.line);
    if (each != '{')
      throw format_error{place.line, fmt::format("not a JSON object at column {}", place.column)};
    start_ = place;
    object_.clear();
    take(each);
  }

  void take(char each) {
    if (object_.size() == max_line_bytes)
      throw event_too_long(start_.line);
    object_ += each;
    if (is_escaped_)
      is_escaped_ = false;
    else if (each == '"')
      is_in_string_ = !is_in_string_;
    else if (is_in_string_)
      is_escaped_ = each == '\\';
    else if (each == '{' || each == '[')
      ++depth_;
    else if (each == '}' || each == ']')
      --depth_;
    // The last two are faults, which the JSON parser can name better.
    if (depth_ == 0 || depth_ > max_nesting || (is_in_string_ && each == '\n'))
      sink_(parse_json_event(object_, start_));
  }

  event_sink sink_;
  outer_list list_;
  std::string object_;
  text_place start_;
  std::size_t depth_ = 0;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
};

} // namespace

std::unique_ptr<event_parser> json_lines_parser(event_sink sink) {
  return std::make_unique<json_lines>(std::move(sink));
}

std::unique_ptr<event_parser> json_list_parser(event_sink sink) {
  return std::make_unique<json_list>(std::move(sink));
}

} // namespace onetrip::history
