#include "app/history/reader.hpp"

#include "app/history/json_event.hpp"
#include "app/text/quoting.hpp"

#include <fmt/core.h>

#include <array>
#include <memory>

namespace onetrip::history {

history read_history(std::istream& input) {
  // Left uninitialised, so it costs only the pages that the longest line touches.
  const auto buffer = std::make_unique_for_overwrite<std::array<char, max_line_bytes + 1>>();
  history_builder builder;
  for (line_number line = 1; !input.eof(); ++line) {

    input.getline(buffer->data(), std::ssize(*buffer));
    if (input.bad())
      throw format_error{0, "it cannot be read"};
    if (input.fail() && !input.eof())
      throw format_error{line, fmt::format("a line longer than {} MiB", max_line_bytes >> 20U)};
    const auto length = static_cast<std::size_t>(input.gcount()) - (input.eof() ? 0 : 1);
    std::string_view text{buffer->data(), length};
    if (constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
        text.starts_with(byte_order_mark))
      text.remove_prefix(byte_order_mark.size());
    if (text.find_first_not_of(" \t\r") != std::string_view::npos)
      builder.add(parse_json_event(text, line));
  }
  return std::move(builder).finish();
}

void set_initial(history& events, std::string_view word) {
  const auto json = canonical_json(word);
  events.initial =
    events.values.intern(json && events.values.contains(*json) ? *json : text::json_string(word));
}

} // namespace onetrip::history
