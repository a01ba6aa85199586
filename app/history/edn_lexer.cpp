#include "app/history/edn_lexer.hpp"

#include "app/history/event.hpp"
#include "app/text/words.hpp"

#include <utility>

namespace onetrip::history {
namespace {

bool is_edn_space(char each) {
  return text::is_blank(each) || each == ',';
}

bool ends_edn_word(char each) {
  return is_edn_space(each) || std::string_view{"()[]{}\";"}.find(each) != std::string_view::npos;
}

} // namespace

std::optional<edn_token> edn_lexer::next() {
  using enum edn_token::kind;
  if (string_began_ > 0)
    return continue_string();
  rest_ = {std::ranges::find_if_not(rest_, is_edn_space), rest_.end()};
  if (rest_.empty() || rest_.front() == ';')
    return std::nullopt;
  switch (rest_.front()) {
    case '(':
    case '[':
    case '{':
      return take(opener, 1);
    case ')':
    case ']':
    case '}':
      return take(closer, 1);
    case '"':
      rest_.remove_prefix(1);
      string_.clear();
      string_began_ = line_;
      return continue_string();
    default:
      return take_word();
  }
}

void edn_lexer::finish() const {
  if (string_began_ > 0)
    throw format_error{string_began_, "the string that begins here never ends"};
}

edn_token edn_lexer::take(edn_token::kind is, std::size_t length) {
  const edn_token token{is, rest_.substr(0, length), line_};
  rest_.remove_prefix(length);
  return token;
}

edn_token edn_lexer::take_word() {
  using enum edn_token::kind;
  if (rest_.starts_with("#{"))
    return take(opener, 2);
  if (rest_.starts_with("#_"))
    return take(discard, 2);
  // A character such as \( or \" is not a delimiter.
  const auto least = std::min<std::size_t>(rest_.front() == '\\' ? 2 : 1, rest_.size());
  const auto* const end = std::find_if(rest_.begin() + least, rest_.end(), ends_edn_word);
  const bool is_tag = rest_.front() == '#' && !rest_.starts_with("##") && !rest_.starts_with("#'");
  return take(is_tag ? tag : atom, static_cast<std::size_t>(end - rest_.begin()));
}

std::optional<edn_token> edn_lexer::continue_string() {
  std::size_t length = 0;
  while (length < rest_.size() && rest_[length] != '"')
    length += rest_[length] == '\\' ? 2U : 1U;
  if (string_.size() + length > max_line_bytes)
    throw event_too_long(string_began_);
  string_ += rest_.substr(0, length);
  if (length >= rest_.size()) {
    string_ += '\n';
    rest_ = {};
    return std::nullopt;
  }
  rest_.remove_prefix(length + 1);
  return edn_token{edn_token::kind::string, string_, std::exchange(string_began_, 0)};
}

} // namespace onetrip::history
