#pragma once

#include <optional>
#include <string>
#include <vector>

namespace onetrip::redis {

/// The words of a line as one types it, with Redis's quotes and escapes. Empty if a quote is not
/// closed, or is followed by more than a space.
std::optional<std::vector<std::string>> split_inline_request(std::string_view line);

} // namespace onetrip::redis
