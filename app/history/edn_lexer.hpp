#pragma once

#include "app/history/history.hpp"

#include <optional>

namespace onetrip::history {

struct edn_token {
  enum class kind : std::uint8_t { opener, closer, string, atom, tag, discard };

  kind is{};
  /// As it was written; a string without its quotes. Valid until the next token.
  std::string_view text;
  line_number line = 0;
};

/// Splits lines of EDN into tokens. Also takes what Clojure prints beyond EDN, as it does in the
/// errors of a history. Throws `format_error`.
class edn_lexer {
public:
  /// The text must stay valid until `next` has come to its end.
  void begin_line(std::string_view text, line_number line) {
    rest_ = text;
    line_ = line;
  }

  /// Empty at the end of the line. A string that spans lines comes with its last.
  std::optional<edn_token> next();

  std::string_view rest() const { return rest_; }

  /// Refuses a string that is still open.
  void finish() const;

private:
  edn_token take(edn_token::kind is, std::size_t length);
  edn_token take_word();
  std::optional<edn_token> continue_string();

  std::string_view rest_;
  line_number line_ = 0;
  std::string string_;
  /// 0 outside a string.
  line_number string_began_ = 0;
};

} // namespace onetrip::history
