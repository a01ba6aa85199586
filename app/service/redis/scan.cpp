#include "app/service/redis/scan.hpp"

#include "app/service/redis/integer.hpp"
#include "app/text/words.hpp"
#include "onetrip/limits.hpp"

#include <random>

namespace onetrip::redis {
namespace {

/// The error reply, if any.
std::string_view apply_scan_option(scan_request& scan, std::string_view option,
                                   std::string_view argument) {
  if (text::is_word(option, "count")) {
    const auto count = parse_integer(argument);
    if (!count || *count < 1)
      return count ? syntax_error : not_an_integer;
    scan.count = std::min(static_cast<std::size_t>(*count), max_page_names);
  } else if (text::is_word(option, "type")) {
    scan.wants_strings = text::is_word(argument, "string");
  } else if (!text::is_word(option, "match")) {
    return syntax_error;
  } else if (argument.size() > glob::max_bytes) {
    return glob::too_long;
  }
  return {};
}

} // namespace

scan_cursors::scan_cursors() {
  std::random_device device;
  // Well within the integers of a double, which is what JavaScript and Lua keep them in.
  oldest_ = std::uniform_int_distribution<std::uint64_t>{1ULL << 40U, 1ULL << 52U}(device);
}

std::uint64_t scan_cursors::add(std::string after) {
  if (names_.size() == max_cursors) {
    names_.pop_front();
    ++oldest_;
  }
  names_.push_back(std::move(after));
  return oldest_ + names_.size() - 1;
}

std::optional<std::string> scan_cursors::find(std::uint64_t cursor) const {
  if (cursor == 0)
    return "";
  if (cursor < oldest_ || cursor - oldest_ >= names_.size())
    return std::nullopt;
  return names_[cursor - oldest_];
}

std::variant<scan_request, std::string>
parse_scan(const request& words, const scan_cursors& cursors, const access_rights& rights) {
  const auto cursor = parse_integer(words[1]);
  if (!cursor)
    return "ERR invalid cursor";
  auto after = cursors.find(static_cast<std::uint64_t>(*cursor));
  // Another user's cursor would tell where a name of theirs sorts.
  if (!after || (!after->empty() && !rights.may_read(*after)))
    return "ERR invalid cursor: it has expired, or is another node's; begin again at 0";
  scan_request scan{std::move(*after), max_page_names};
  std::string_view pattern = "*";
  for (std::size_t at = 2; at < words.size(); at += 2) {
    const auto error =
      at + 1 < words.size() ? apply_scan_option(scan, words[at], words[at + 1]) : syntax_error;
    if (!error.empty())
      return std::string{error};
    if (text::is_word(words[at], "match"))
      pattern = words[at + 1];
  }
  scan.pattern = glob{pattern};
  return scan;
}

} // namespace onetrip::redis
