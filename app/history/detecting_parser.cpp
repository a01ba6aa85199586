#include "app/history/event_parser.hpp"
#include "app/text/words.hpp"

#include <fmt/format.h>

namespace onetrip::history {
namespace {

using parser_factory = std::unique_ptr<event_parser> (*)(event_sink);

using text::mentions;

/// Jepsen's log opens with the test's settings, which would pass for an EDN history.
bool is_from_jepsens_logger(std::string_view text) {
  return mentions(text, "jepsen.")
         && (mentions(text, "INFO") || mentions(text, "WARN") || mentions(text, "DEBUG"));
}

/// Such as `#jepsen.history.Op{`, or a `#_` that comments an event out.
bool begins_tagged_map(std::string_view text) {
  return text.starts_with("#_") || (text.starts_with('#') && mentions(text, "{"));
}

/// Skips a title, and holds back lines of nothing but opening brackets until the first name shows
/// whether they are JSON's or EDN's.
class format_detector final : public event_parser {
public:
  format_detector(event_sink sink, std::vector<std::string>& warnings)
    : sink_(std::move(sink)), warnings_(warnings) {}

  void feed(std::string_view text, line_number line) override {
    if (!chosen_)
      examine(text, line);
    if (chosen_)
      chosen_->feed(text, line);
  }

  void finish() override {
    if (chosen_)
      chosen_->finish();
    else if (first_skipped_ > 0)
      throw format_error{0, fmt::format("there are no operations in it: line {} is not an event in "
                                        "JSON, EDN or Jepsen's log format, nor is any other",
                                        first_skipped_)};
  }

  bool could_end_in_mid_value() const override {
    return chosen_ && chosen_->could_end_in_mid_value();
  }

private:
  struct bracket {
    char opener;
    line_number line;
  };

  void examine(std::string_view text, line_number line) {
    auto rest = text::without_indent(text);
    const auto held = brackets_.size();
    for (; rest.find_first_of("[({") == 0; rest = text::without_indent(rest.substr(1))) {
      if (brackets_.size() > max_nesting)
        throw nested_too_deeply(line, "brackets");
      brackets_.push_back({rest.front(), line});
    }
    if (rest.empty() || is_comment(rest))
      return;
    if (const auto make = notation_of(rest, line)) {
      account_for_title();
      chosen_ = make(std::move(sink_));
      for (std::size_t index = 0; index < held; ++index)
        chosen_->feed({&brackets_[index].opener, 1}, brackets_[index].line);
    } else if (is_log_event(text) || is_from_jepsens_logger(text)) {
      chosen_ = log_parser(std::move(sink_));
    } else {
      skip(text, line);
    }
  }

  /// From the first text after the brackets.
  parser_factory notation_of(std::string_view rest, line_number line) const {
    const bool is_in_map = !brackets_.empty() && brackets_.back().opener == '{';
    if (begins_tagged_map(rest) || (is_in_map && rest.starts_with(':')))
      return edn_parser;
    if (!is_in_map || !rest.starts_with('"'))
      return nullptr;
    const auto last = rest[rest.find_last_not_of(" \t")];
    const bool is_one_line = brackets_.size() == 1 && brackets_[0].line == line && last != ',';
    return is_one_line ? json_lines_parser : json_list_parser;
  }

  void skip(std::string_view text, line_number line) {
    const bool is_empty_list =
      text::without_indent(text) == "[]" || text::without_indent(text) == "()";
    if (first_skipped_ == 0 && !is_empty_list)
      first_skipped_ = line;
    last_skipped_ = line;
    if (first_damaged_ == 0
        && (mentions(text, "invoke") || mentions(text, "{") || mentions(text, "}")))
      first_damaged_ = line;
    brackets_.clear();
  }

  /// To pass over an event as if it were a title could change the verdict.
  void account_for_title() {
    if (first_damaged_ > 0)
      throw format_error{first_damaged_, "it looks like a damaged event, and is not JSON or EDN"};
    if (first_skipped_ == 0)
      return;
    warnings_.push_back(
      first_skipped_ == last_skipped_
        ? fmt::format("line {} is skipped as a title", first_skipped_)
        : fmt::format("lines {} to {} are skipped as a title", first_skipped_, last_skipped_));
  }

  event_sink sink_;
  std::vector<std::string>& warnings_;
  std::unique_ptr<event_parser> chosen_;
  std::vector<bracket> brackets_;
  line_number first_skipped_ = 0;
  line_number last_skipped_ = 0;
  line_number first_damaged_ = 0;
};

} // namespace

std::unique_ptr<event_parser> detecting_parser(event_sink sink,
                                               std::vector<std::string>& warnings) {
  return std::make_unique<format_detector>(std::move(sink), warnings);
}

} // namespace onetrip::history
