#include "app/text/line_reader.hpp"

namespace onetrip::text {
namespace {

std::string spell_limit(std::size_t bytes) {
  constexpr std::size_t mebibyte = std::size_t{1} << 20U;
  return bytes % mebibyte == 0 ? std::to_string(bytes / mebibyte) + " MiB"
                               : std::to_string(bytes) + " bytes";
}

/// Files that were joined with `cat` have their byte-order marks in the middle.
std::string_view without_mark(std::string_view line) {
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  return line.substr(line.starts_with(mark) ? mark.size() : 0);
}

} // namespace

std::optional<std::string_view> line_reader::next() {
  joined_.clear();
  while (!unread_.empty() || !(unread_ = decoder_.next()).empty()) {
    const auto part = unread_.substr(0, unread_.find('\n'));
    const bool ends_line = part.size() < unread_.size();
    unread_.remove_prefix(part.size() + (ends_line ? 1 : 0));
    if (joined_.size() + part.size() > max_line_bytes_)
      throw text_error{line_ + 1, "a line longer than " + spell_limit(max_line_bytes_)};
    if (ends_line) {
      ++line_;
      return without_mark(joined_.empty() ? part : joined_.append(part));
    }
    joined_ += part;
  }
  if (joined_.empty())
    return std::nullopt;
  ended_in_mid_line_ = true;
  ++line_;
  return without_mark(joined_);
}

} // namespace onetrip::text
