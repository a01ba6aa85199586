#include "app/history/edn_form.hpp"
#include "app/history/edn_scalar.hpp"
#include "app/history/event_parser.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

namespace onetrip::history {
namespace {

/// The columns of an event's line, after whatever the logger put before them.
struct log_columns {
  std::string_view process;
  std::string_view type;
  std::string_view f;
  /// The value, and perhaps an error after it.
  std::string_view rest;

  /// Two signs of three suffice, so that a damaged event is refused and not skipped.
  bool are_an_event() const {
    if (process.empty() || !(type.starts_with(':') || f.starts_with(':'))
        || text::is_word(type, ":f") || text::is_word(process, ":type"))
      return false;
    const bool is_numbered = std::ranges::all_of(process, text::is_digit);
    const bool has_function = function_named(f).has_value();
    // Prose such as "3 :fail because" has no second keyword, so this takes all three signs.
    if (!type.starts_with(':') || !(f.empty() || f.starts_with(':')))
      return is_numbered && names_a_type(type) && has_function;
    return names_a_type(type) ? is_numbered || has_function : is_numbered && has_function;
  }
};

std::optional<log_columns> find_log_columns(std::string_view line) {
  log_columns last{{}, {}, {}, line};
  do {
    last = {last.type, last.f, text::take_word(last.rest), last.rest};
    if (last.are_an_event())
      return last;
    // What follows is data that only quotes events: a checker's results, or the nemesis's value.
    if (last.f.find("{:") != std::string_view::npos || text::is_word(last.f, ":nemesis"))
      break;
  } while (!last.f.empty());
  return std::nullopt;
}

/// As in a log that was copied from a web page.
bool hides_event_in_no_break_spaces(std::string_view line) {
  constexpr std::string_view no_break_space = "\u00A0";
  if (!text::mentions(line, no_break_space))
    return false;
  std::string plain{line};
  for (auto at = plain.find(no_break_space); at != std::string::npos;
       at = plain.find(no_break_space, at))
    plain.replace(at, no_break_space.size(), no_break_space.size(), ' ');
  return find_log_columns(plain).has_value();
}

bool has_second_event(const log_columns& first) {
  const auto after_strings = first.rest.substr(first.rest.rfind('"') + 1);
  const auto second = find_log_columns(after_strings);
  return second && function_named(second->f);
}

std::string logged_value(std::string_view text, line_number line) {
  return take_edn_value(text, line);
}

std::string logged_word(std::string_view word) {
  return json_of_edn_atom((word.starts_with(':') ? "" : ":") + std::string{word});
}

class log_events final : public event_parser {
public:
  explicit log_events(event_sink sink) : sink_(std::move(sink)) {}

  void feed(std::string_view text, line_number line) override {
    ends_with_read_value_ = false;
    if (is_comment(text::without_indent(text)))
      return;
    const auto columns = find_log_columns(text);
    if (!columns)
      return pass_over(text, line);
    const bool has_prefix = columns->process.data() != text::without_indent(text).data();
    if (is_in_report_ && !has_prefix)
      return;
    if (test_ended_ > 0)
      throw format_error{
        line,
        fmt::format("an event after the test ended in line {}; give each test a file of its own",
                    test_ended_)};
    if (has_second_event(*columns))
      throw format_error{line, "two events on one line"};
    add(*columns, line);
  }

  bool could_end_in_mid_value() const override { return ends_with_read_value_; }

private:
  void pass_over(std::string_view text, line_number line) {
    if (hides_event_in_no_break_spaces(text))
      throw format_error{line, "the event has no-break spaces; use tabs or plain spaces"};
    const bool begins_report = text::mentions(text, "Linearizable prefix was:");
    const bool ends_run =
      text::mentions(text, "jepsen.core") && text::mentions(text, "Run complete");
    if (has_events_ && test_ended_ == 0 && (begins_report || ends_run))
      test_ended_ = line;
    is_in_report_ = is_in_report_ || (has_events_ && begins_report);
  }

  void add(const log_columns& columns, line_number line) {
    event next;
    next.line = line;
    next.process = logged_value(columns.process, line);
    next.type = logged_word(columns.type);
    if (!columns.f.empty())
      next.f = logged_word(columns.f);
    // Other completions may have any text in place of a value.
    const bool is_ok = text::is_word(next.type, R"(":ok")");
    auto rest = columns.rest;
    if (is_ok || text::is_word(next.type, R"(":invoke")"))
      next.value = take_edn_value(rest, line);
    sink_(next);
    has_events_ = true;
    ends_with_read_value_ = is_ok && function_named(columns.f) == function::read && rest.empty();
  }

  event_sink sink_;
  bool has_events_ = false;
  /// A second test would begin with fresh registers.
  line_number test_ended_ = 0;
  /// Knossos's report on a failed test prints the events again, without the logger's prefix.
  bool is_in_report_ = false;
  bool ends_with_read_value_ = false;
};

} // namespace

bool is_log_event(std::string_view text) {
  return find_log_columns(text) || hides_event_in_no_break_spaces(text);
}

std::unique_ptr<event_parser> log_parser(event_sink sink) {
  return std::make_unique<log_events>(std::move(sink));
}

} // namespace onetrip::history
