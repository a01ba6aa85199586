// Any bytes must give a history or a `format_error`, and each value in it must be JSON. The first
// byte chooses the EDN parser, the log parser, or the whole reader with its detection.
//
// Sources: app/history/detecting_parser.cpp app/history/dictionary.cpp app/history/edn_form.cpp
// Sources: app/history/edn_lexer.cpp app/history/edn_parser.cpp app/history/edn_scalar.cpp
// Sources: app/history/event.cpp app/history/json_event.cpp app/history/json_parsers.cpp
// Sources: app/history/json_text.cpp app/history/log_parser.cpp app/history/pairs.cpp
// Sources: app/history/reader.cpp app/text/line_reader.cpp app/text/quoting.cpp

#include "app/history/event_parser.hpp"
#include "app/history/json_event.hpp"
#include "app/history/reader.hpp"
#include "app/text/line_reader.hpp"

#include <algorithm>
#include <sstream>

namespace onetrip::history {
namespace {

/// Reports print values into JSON as they are.
void abort_unless_json(const std::string& text) {
  // A set or a tag takes more levels in JSON than in EDN, and JSON's parser refuses huge numbers.
  const auto levels = std::ranges::count(text, '[') + std::ranges::count(text, '{');
  const auto is_digit = [](char each) { return each >= '0' && each <= '9'; };
  const auto begins_exponent = [&](char each, char next) { return is_digit(each) && next == 'e'; };
  if (text.empty() || levels > std::ptrdiff_t{max_nesting}
      || std::ranges::count_if(text, is_digit) > 300
      || std::ranges::adjacent_find(text, begins_exponent) != text.end())
    return;
  if (!canonical_json(text))
    std::abort();
}

void parse_all_lines(std::istream& input, bool is_edn) {
  history_builder builder;
  const auto parser = (is_edn ? edn_parser : log_parser)([&](const event& next) {
    for (const auto* field : {&next.process, &next.key, &next.value})
      abort_unless_json(*field);
    builder.add(next);
  });
  text::line_reader lines{input, max_line_bytes};
  while (const auto text = lines.next())
    parser->feed(*text, lines.line());
  parser->finish();
  std::move(builder).finish();
}

void read_any_bytes(std::string_view bytes) {
  std::istringstream input{std::string{bytes.substr(1)}};
  try {
    if (const auto choice = static_cast<unsigned char>(bytes[0]) % 3; choice == 0)
      read_history(input);
    else
      parse_all_lines(input, choice == 1);
  } catch (const format_error& error) {
    if (error.line() > bytes.size())
      std::abort();
  }
}

} // namespace
} // namespace onetrip::history

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  if (size > 0)
    onetrip::history::read_any_bytes({data, size});
  return 0;
}
