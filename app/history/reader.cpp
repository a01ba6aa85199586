#include "app/history/reader.hpp"

#include "app/history/event_parser.hpp"
#include "app/history/json_event.hpp"
#include "app/text/line_reader.hpp"
#include "app/text/quoting.hpp"

#include <fmt/core.h>

namespace onetrip::history {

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
  auto result = std::move(builder).finish(options.pairs);
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

void set_initial(history& events, std::string_view word) {
  const auto string = text::json_string(word);
  const auto json =
    canonical_json(word == "nil" && !events.values.contains(string) ? "null" : word);
  events.initial = events.values.intern(json && events.values.contains(*json) ? *json : string);
}

} // namespace onetrip::history
