#include "app/history/edn_form.hpp"
#include "app/history/event_parser.hpp"
#include "app/history/outer_list.hpp"

namespace onetrip::history {
namespace {

class edn_events final : public event_parser {
public:
  explicit edn_events(event_sink sink) : sink_(std::move(sink)) {}

  void feed(std::string_view text, line_number line) override {
    lexer_.begin_line(text, line);
    while (const auto token = lexer_.next())
      if ((form_.open_since() > 0 || !belongs_to_list(*token)) && form_.push(*token))
        sink_(form_.take_event());
  }

  void finish() override {
    lexer_.finish();
    if (form_.open_since() > 0)
      throw unfinished_event(form_.open_since());
    list_.finish();
  }

private:
  /// For a token between events.
  bool belongs_to_list(const edn_token& token) {
    if (token.is == edn_token::kind::closer) {
      list_.close(token.text.front(), token.line);
      return true;
    }
    if (token.is == edn_token::kind::opener && list_.may_open() && !token.text.ends_with('{')) {
      list_.open(token.text == "[" ? ']' : ')', token.line);
      return true;
    }
    list_.begin_event(token.line);
    return false;
  }

  event_sink sink_;
  edn_lexer lexer_;
  edn_form form_;
  outer_list list_;
};

} // namespace

std::unique_ptr<event_parser> edn_parser(event_sink sink) {
  return std::make_unique<edn_events>(std::move(sink));
}

} // namespace onetrip::history
