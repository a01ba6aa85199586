#include "app/history/json_event.hpp"

#include "app/history/json_text.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace onetrip::history {
namespace {

using nlohmann::json;

std::string quote(const std::string& string) {
  const auto is_plain = [](char c) { return c >= ' ' && c != '"' && c != '\\'; };
  return std::ranges::all_of(string, is_plain) ? '"' + string + '"' : text::json_string(string);
}

/// Turns a stream of JSON tokens into canonical texts. Building nlohmann's tree for each line would
/// be several times slower, and would lose the digits of long numbers.
class canonical_reader final : public json::json_sax_t {
public:
  using members = std::vector<std::pair<std::string, std::string>>;

  /// With `keep_members`, the outermost object is left in `outermost()` and not joined.
  canonical_reader(std::string_view source, text_place start, bool keep_members)
    : source_(source), start_(start), keep_members_(keep_members) {}

  bool null() override { return add("null"); }
  bool boolean(bool value) override { return add(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return add(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(std::to_string(value)); }
  bool string(string_t& value) override { return add(quote(value)); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(true); }
  bool start_array(std::size_t /*size*/) override { return open(false); }

  bool number_float(number_float_t /*value*/, const string_t& literal) override {
    return add(canonical_number(literal));
  }

  bool key(string_t& name) override {
    if (open_.back().fields.size() == max_items)
      throw format_error{start_.line,
                         fmt::format("an object with more than {} members", max_items)};
    open_.back().fields.emplace_back(name, "");
    return true;
  }

  bool end_array() override { return close('[' + open_.back().elements + ']'); }

  bool end_object() override {
    auto& fields = open_.back().fields;
    if (keep_members_ && open_.size() == 1) {
      outermost_ = std::move(fields);
      return true;
    }
    std::ranges::sort(fields);
    std::string joined;
    for (const auto& [name, value] : fields)
      joined += (joined.empty() ? "" : ",") + quote(name) + ':' + value;
    return close('{' + joined + '}');
  }

  bool parse_error(std::size_t bytes_read, const std::string& /*token*/,
                   const json::exception& error) override {
    // Drop nlohmann's prefix, whose line number is wrong here, and the token, which has no limit.
    std::string_view cause = error.what();
    cause = cause.substr(0, std::min(cause.find("; last read"), cause.find(" parsing '")));
    const auto dash = cause.find(" - ");
    cause.remove_prefix(dash != std::string_view::npos ? dash + 3 : cause.find("] ") + 2);
    const auto before = source_.substr(0, bytes_read - 1);
    const auto breaks = static_cast<line_number>(std::ranges::count(before, '\n'));
    const auto column =
      breaks > 0 ? before.size() - before.rfind('\n') : before.size() + start_.column;
    throw format_error{start_.line + breaks,
                       fmt::format("not JSON at column {}: {}", column, cause)};
  }

  std::optional<members>& outermost() { return outermost_; }

  const std::string& text() const { return text_; }

private:
  struct container {
    bool is_object = false;
    members fields;
    std::string elements;
  };

  bool add(std::string value) {
    if (open_.empty())
      text_ = std::move(value);
    else if (auto& top = open_.back(); top.is_object)
      top.fields.back().second = std::move(value);
    else
      top.elements.append(top.elements.empty() ? "" : ",").append(value);
    return true;
  }

  bool open(bool is_object) {
    if (open_.size() == max_nesting)
      throw nested_too_deeply(start_.line, "JSON");
    open_.push_back({is_object, {}, {}});
    if (is_object)
      open_.back().fields.reserve(8);
    return true;
  }

  bool close(std::string joined) {
    open_.pop_back();
    return add(std::move(joined));
  }

  std::string_view source_;
  text_place start_;
  bool keep_members_;
  std::vector<container> open_;
  std::optional<members> outermost_;
  std::string text_;
};

} // namespace

event parse_json_event(std::string_view json, text_place start) {
  canonical_reader reader{json, start, true};
  json::sax_parse(json, &reader);
  auto& members = reader.outermost();
  if (!members)
    throw format_error{start.line, "not a JSON object; a history has one event on each line"};
  event result;
  result.line = start.line;
  for (auto& [name, value] : *members)
    set_field(result, name, std::move(value));
  return result;
}

std::optional<std::string> canonical_json(std::string_view json) {
  try {
    canonical_reader reader{json, {}, false};
    json::sax_parse(json, &reader);
    return reader.text();
  } catch (const format_error&) {
    return std::nullopt;
  }
}

} // namespace onetrip::history
