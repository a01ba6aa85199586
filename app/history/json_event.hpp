#pragma once

#include "app/history/event.hpp"

namespace onetrip::history {

/// Reads one JSON object. Throws `format_error`.
event parse_json_event(std::string_view json, line_number line);

/// The one spelling that all texts of the same JSON value share. Empty if `json` is not JSON.
std::optional<std::string> canonical_json(std::string_view json);

} // namespace onetrip::history
