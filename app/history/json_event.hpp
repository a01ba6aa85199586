#pragma once

#include "app/history/event.hpp"

namespace onetrip::history {

struct text_place {
  line_number line = 1;
  std::size_t column = 1;
};

/// Reads one JSON object, which holds no NUL byte and may span lines. Throws `format_error`.
event parse_json_event(std::string_view json, text_place start);

/// The one spelling that all texts of the same JSON value share. Empty if `json` is not JSON.
std::optional<std::string> canonical_json(std::string_view json);

} // namespace onetrip::history
