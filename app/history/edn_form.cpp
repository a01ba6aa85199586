#include "app/history/edn_form.hpp"

#include "app/history/edn_scalar.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace onetrip::history {
namespace {

using token_kind = edn_token::kind;

char closer_of(std::string_view opener) {
  if (opener == "(")
    return ')';
  return opener == "[" ? ']' : '}';
}

/// An object if JSON allows its keys, and else a list of pairs.
std::string json_of_edn_map(const std::vector<std::string>& items) {
  bool is_object = true;
  for (std::size_t at = 0; at < items.size(); at += 2)
    is_object = is_object && items[at].starts_with('"');
  std::vector<std::string> entries;
  for (std::size_t at = 0; at < items.size(); at += 2)
    entries.push_back(is_object ? items[at] + ':' + items[at + 1]
                                : '[' + items[at] + ',' + items[at + 1] + ']');
  std::ranges::sort(entries);
  return is_object ? fmt::format("{{{}}}", fmt::join(entries, ","))
                   : fmt::format(R"({{"#map":[{}]}})", fmt::join(entries, ","));
}

/// A list equals a vector with the same items, as in Clojure.
std::string json_of_edn_sequence(std::string_view opener, std::vector<std::string> items) {
  if (opener != "#{")
    return fmt::format("[{}]", fmt::join(items, ","));
  std::ranges::sort(items);
  return fmt::format(R"({{"#set":[{}]}})", fmt::join(items, ","));
}

std::string json_of_tagged(std::string_view tag, std::string_view json) {
  return fmt::format(R"({{"#tag":[{},{}]}})", json_of_edn_atom(tag), json);
}

void require_decoded(const std::string& json, line_number line) {
  if (json.find(undecodable) != std::string::npos)
    throw format_error{line, "text that is not UTF-8, or has an unknown escape"};
}

} // namespace

bool edn_form::push(const edn_token& token) {
  if (open_.empty()) {
    began_ = token.line;
    bytes_ = items_ = 0;
    members_.reset();
  }
  if ((bytes_ += token.text.size()) > max_line_bytes)
    throw event_too_long(began_);
  if (token.is == token_kind::closer)
    return close(token);
  if (++items_ > max_items)
    throw format_error{began_, fmt::format("an event with more than {} items", max_items)};
  if (token.is == token_kind::string)
    return add(json_of_edn_string(token.text));
  if (token.is == token_kind::atom)
    return add(json_of_edn_atom(token.text));
  if (open_.size() == max_nesting)
    throw nested_too_deeply(token.line, "EDN");
  open_.push_back({token.is, std::string{token.text}, {}});
  return false;
}

std::string edn_form::take_value() {
  require_decoded(value_, began_);
  return std::move(value_);
}

event edn_form::take_event() {
  if (!members_)
    throw format_error{began_, "not an EDN map; a history has one for each event"};
  event result;
  result.line = began_;
  auto& members = *members_;
  for (std::size_t at = 0; at < members.size(); at += 2)
    if (const std::string_view name = members[at]; name.starts_with('"'))
      set_field(result, name.substr(1, name.size() - 2), std::move(members[at + 1]));
  for (const auto* field : {&result.process, &result.type, &result.f, &result.key, &result.value})
    require_decoded(*field, began_);
  return result;
}

bool edn_form::close(const edn_token& token) {
  if (open_.empty() || open_.back().is != token_kind::opener
      || closer_of(open_.back().opener) != token.text.front())
    throw format_error{token.line, fmt::format("a stray {} in the event that begins in line {}",
                                               token.text, began_)};
  auto closed = std::move(open_.back());
  open_.pop_back();
  if (closed.opener != "{")
    return add(json_of_edn_sequence(closed.opener, std::move(closed.items)));
  if (closed.items.size() % 2 != 0)
    throw format_error{token.line, "a map with a key that has no value"};
  auto json = json_of_edn_map(closed.items);
  if (is_outermost_map())
    members_ = std::move(closed.items);
  return add(std::move(json));
}

bool edn_form::is_outermost_map() const {
  return std::ranges::all_of(open_, [](const frame& each) { return each.is == token_kind::tag; });
}

bool edn_form::add(std::string json) {
  for (; !open_.empty() && open_.back().is == token_kind::tag; open_.pop_back())
    json = json_of_tagged(open_.back().opener, json);
  if (open_.empty()) {
    value_ = std::move(json);
    return true;
  }
  if (open_.back().is == token_kind::discard)
    open_.pop_back();
  else
    open_.back().items.push_back(std::move(json));
  return false;
}

std::string take_edn_value(std::string_view& rest, line_number line) {
  edn_lexer lexer;
  edn_form form;
  lexer.begin_line(rest, line);
  while (const auto token = lexer.next()) {
    if (!form.push(*token))
      continue;
    rest = lexer.rest();
    if (!rest.empty() && !text::is_blank(rest.front()))
      throw format_error{line, "the value is not one EDN form"};
    return form.take_value();
  }
  throw format_error{line, "the value is missing or cut short"};
}

} // namespace onetrip::history
