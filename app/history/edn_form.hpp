#pragma once

#include "app/history/edn_lexer.hpp"
#include "app/history/event.hpp"

namespace onetrip::history {

/// Puts tokens together into one whole form at a time. Throws `format_error`.
class edn_form {
public:
  /// Whether this token completes a form, which one of the `take` functions must then fetch.
  bool push(const edn_token& token);

  /// Where the unfinished form began; 0 between forms.
  line_number open_since() const { return open_.empty() ? 0 : began_; }

  /// As canonical JSON.
  std::string take_value();

  /// The form must be a map. A tag before it, such as a record's, is ignored.
  event take_event();

private:
  /// A collection, or a tag or a discard that waits for its form.
  struct frame {
    edn_token::kind is{};
    std::string opener;
    std::vector<std::string> items;
  };

  bool close(const edn_token& token);
  bool add(std::string json);
  bool is_outermost_map() const;

  std::vector<frame> open_;
  line_number began_ = 0;
  std::size_t bytes_ = 0;
  std::size_t items_ = 0;
  std::string value_;
  /// The names and values by turns, if the form is a map.
  std::optional<std::vector<std::string>> members_;
};

/// Takes the first form off `rest`, as canonical JSON. Throws `format_error`.
std::string take_edn_value(std::string_view& rest, line_number line);

} // namespace onetrip::history
