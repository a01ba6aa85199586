#include "app/history/reader.hpp"

#include "app/history/edn_form.hpp"
#include "app/history/event_parser.hpp"
#include "app/history/json_event.hpp"
#include "app/text/line_reader.hpp"
#include "app/text/quoting.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

#include <array>

namespace onetrip::history {
namespace {

std::optional<std::string> canonical_edn(std::string_view word) try {
  auto canonical = take_edn_value(word, 0);
  return text::without_indent(word).empty() ? std::optional{std::move(canonical)} : std::nullopt;
} catch (const format_error&) {
  return std::nullopt;
}

} // namespace

history read_history(std::istream& input, const read_options& options) {
  history_builder builder;
  std::uint64_t count = 0;
  line_number last_line = 0;
  const auto add = [&](const event& next) {
    ++count;
    try {
      builder.add(next);
    } catch (const format_error& error) {
      if (next.line != last_line)
        throw;
      throw format_error{next.line, fmt::format("event {}: {}", count, error.what())};
    }
    last_line = next.line;
    if (builder.bytes() > options.max_bytes)
      throw std::bad_alloc{};
  };

  std::vector<std::string> warnings;
  const auto parser = detecting_parser(add, warnings);
  text::line_reader lines{input, max_line_bytes};
  while (const auto text = lines.next())
    parser->feed(*text, lines.line());
  parser->finish();
  if (lines.ended_in_mid_line() && parser->could_end_in_mid_value())
    warnings.push_back(
      fmt::format("line {} has no line break, so its value may have been cut short", lines.line()));
  auto result = std::move(builder).finish(options.pairs);
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

void set_initial(history& events, std::string_view word) {
  const auto string = text::json_string(word);
  const std::array<std::optional<std::string>, 3> readings{canonical_json(word), string,
                                                           canonical_edn(word)};
  const auto* const known = std::ranges::find_if(
    readings, [&](const auto& each) { return each && events.values.contains(*each); });
  events.initial = events.values.intern(known != readings.end() ? known->value_or(string) : string);
}

} // namespace onetrip::history
