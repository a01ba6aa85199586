#include "app/history/edn_scalar.hpp"

#include "app/history/json_event.hpp"
#include "app/history/json_text.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

namespace onetrip::history {
namespace {

/// EDN has JSON's escapes, but allows raw control characters.
std::string edn_text_as_json(std::string_view written, bool has_escapes) {
  const auto is_plain = [](char each) {
    return each >= ' ' && each <= '~' && each != '\\' && each != '"';
  };
  if (std::ranges::all_of(written, is_plain))
    return fmt::format("\"{}\"", written);
  std::string literal = "\"";
  for (const char each : written) {
    if (static_cast<unsigned char>(each) < ' ' || (!has_escapes && (each == '\\' || each == '"')))
      literal += fmt::format("\\u{:04x}", static_cast<int>(each));
    else
      literal += each;
  }
  return canonical_json(literal + '"').value_or(std::string{'"', undecodable, '"'});
}

/// Takes the digits off `rest`, and tells if there were any.
bool take_digits(std::string_view& rest) {
  const auto before = rest.size();
  rest = {std::ranges::find_if_not(rest, text::is_digit), rest.end()};
  return rest.size() < before;
}

bool take_one_of(std::string_view& rest, std::string_view characters) {
  const bool is_there = !rest.empty() && characters.find(rest.front()) != std::string_view::npos;
  rest.remove_prefix(is_there ? 1 : 0);
  return is_there;
}

std::optional<std::string> edn_number_as_json(std::string_view written) {
  if (written.ends_with('N') || written.ends_with('M')) // of arbitrary precision
    written.remove_suffix(1);
  auto rest = written;
  take_one_of(rest, "+-");
  // Clojure would read 010 as octal; EDN forbids it.
  if ((rest.size() > 1 && rest[0] == '0' && text::is_digit(rest[1])) || !take_digits(rest))
    return std::nullopt;
  if (take_one_of(rest, "."))
    take_digits(rest);
  if (take_one_of(rest, "eE")) {
    take_one_of(rest, "+-");
    constexpr std::size_t most_exponent_digits = 8;
    if (rest.size() > most_exponent_digits || !take_digits(rest))
      return std::nullopt;
  }
  return rest.empty() ? std::optional{canonical_number(written)} : std::nullopt;
}

} // namespace

std::string json_of_edn_string(std::string_view written) {
  auto json = edn_text_as_json(written, true);
  if (json[1] == ':' || json[1] == '#')
    json.replace(1, 1, fmt::format("\\u{:04x}", static_cast<int>(json[1])));
  return json;
}

std::string json_of_edn_atom(std::string_view written) {
  if (written.starts_with(':'))
    return edn_text_as_json(written, false);
  if (text::is_word(written, "nil"))
    return "null";
  for (const auto* const boolean : {"true", "false"})
    if (text::is_word(written, boolean))
      return boolean;
  if (auto number = edn_number_as_json(written))
    return std::move(*number);
  return R"({"#edn":)" + edn_text_as_json(written, false) + '}';
}

} // namespace onetrip::history
