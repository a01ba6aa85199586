#include "app/history/edn_form.hpp"
#include "app/history/edn_scalar.hpp"
#include "app/history/event_parser.hpp"
#include "app/text/words.hpp"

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
    if (process.empty() || !type.starts_with(':') || text::is_word(type, ":f")
        || text::is_word(process, ":type"))
      return false;
    const bool is_numbered = std::ranges::all_of(process, text::is_digit);
    const bool has_function = f.starts_with(':') && function_named(f);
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

std::string logged_value(std::string_view text, line_number line) {
  edn_lexer lexer;
  edn_form form;
  lexer.begin_line(text, line);
  while (const auto token = lexer.next()) {
    if (!form.push(*token))
      continue;
    if (!lexer.rest().empty() && !text::is_blank(lexer.rest().front()))
      throw format_error{line, "the value is not one EDN form"};
    return form.take_value();
  }
  throw format_error{line, "the value is missing or cut short"};
}

class log_events final : public event_parser {
public:
  explicit log_events(event_sink sink) : sink_(std::move(sink)) {}

  void feed(std::string_view text, line_number line) override {
    const auto columns = find_log_columns(text);
    if (!columns)
      return;
    event next{line, logged_value(columns->process, line), json_of_edn_atom(columns->type), {}, {},
               {}};
    if (!columns->f.empty())
      next.f = json_of_edn_atom(columns->f);
    // Other completions may have any text in place of a value.
    if (text::is_word(columns->type, ":invoke") || text::is_word(columns->type, ":ok"))
      next.value = logged_value(columns->rest, line);
    sink_(next);
  }

private:
  event_sink sink_;
};

} // namespace

bool is_log_event(std::string_view text) {
  return find_log_columns(text).has_value();
}

std::unique_ptr<event_parser> log_parser(event_sink sink) {
  return std::make_unique<log_events>(std::move(sink));
}

} // namespace onetrip::history
