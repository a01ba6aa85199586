#include "app/history/json_event.hpp"

#include "app/text/quoting.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace onetrip::history {
namespace {

using nlohmann::json;

/// Exact, so that 1.0 equals 1 while long numbers that round to one double stay apart.
std::string canonical_number(std::string_view literal) {
  const auto mantissa = literal.substr(0, literal.find_first_of("eE"));
  long exponent = 0;
  if (mantissa.size() < literal.size())
    exponent = std::strtol(std::string{literal.substr(mantissa.size() + 1)}.c_str(), nullptr, 10);
  constexpr long far_out = 1'000'000'000;
  if (exponent < -far_out || exponent > far_out)
    return std::string{literal};
  std::string digits;
  std::ranges::copy_if(mantissa, std::back_inserter(digits), [](char c) { return c >= '0'; });
  if (const auto point = mantissa.find('.'); point != std::string_view::npos)
    exponent -= static_cast<long>(mantissa.size() - point - 1);
  digits.erase(0, digits.find_first_not_of('0'));
  if (digits.empty())
    return "0";
  for (; digits.back() == '0'; ++exponent)
    digits.pop_back();

  constexpr long most_zeros = 24;
  if (exponent >= 0 && exponent <= most_zeros)
    digits.append(static_cast<std::size_t>(exponent), '0');
  else if (exponent < 0 && -exponent < std::ssize(digits))
    digits.insert(digits.end() + exponent, '.');
  else if (exponent < 0 && -exponent <= most_zeros)
    digits.insert(0, "0." + std::string(static_cast<std::size_t>(-exponent) - digits.size(), '0'));
  else
    digits += fmt::format("e{}", exponent);
  return (literal.front() == '-' ? "-" : "") + digits;
}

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
  canonical_reader(line_number line, bool keep_members)
    : line_(line), keep_members_(keep_members) {}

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

  bool parse_error(std::size_t column, const std::string& /*token*/,
                   const json::exception& error) override {
    // Drop nlohmann's prefix, whose line number is wrong here, and the token, which has no limit.
    std::string_view cause = error.what();
    cause = cause.substr(0, std::min(cause.find("; last read"), cause.find(" parsing '")));
    const auto dash = cause.find(" - ");
    cause.remove_prefix(dash != std::string_view::npos ? dash + 3 : cause.find("] ") + 2);
    throw format_error{line_, fmt::format("not JSON at column {}: {}", column, cause)};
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
      throw format_error{line_, fmt::format("JSON nested deeper than {} levels", max_nesting)};
    open_.push_back({is_object, {}, {}});
    if (is_object)
      open_.back().fields.reserve(8);
    return true;
  }

  bool close(std::string joined) {
    open_.pop_back();
    return add(std::move(joined));
  }

  line_number line_;
  bool keep_members_;
  std::vector<container> open_;
  std::optional<members> outermost_;
  std::string text_;
};

std::string* field_named(event& fields, std::string_view name) {
  if (name == "process")
    return &fields.process;
  if (name == "type")
    return &fields.type;
  if (name == "f")
    return &fields.f;
  if (name == "key")
    return &fields.key;
  return name == "value" ? &fields.value : nullptr;
}

} // namespace

event parse_json_event(std::string_view json, line_number line) {
  // The parser would take a NUL for the end, and never see the rest.
  if (json.find('\0') != std::string_view::npos)
    throw format_error{line, "a NUL byte; if the file is UTF-16, save it as UTF-8"};
  canonical_reader reader{line, true};
  json::sax_parse(json, &reader);
  auto& members = reader.outermost();
  if (!members)
    throw format_error{line, "not a JSON object; a history has one event on each line"};
  event result;
  result.line = line;
  for (auto& [name, value] : *members) {
    auto* field = field_named(result, name);
    if (field != nullptr && !field->empty())
      throw format_error{line, fmt::format(R"("{}" is given twice)", name)};
    if (field != nullptr)
      *field = std::move(value);
  }
  return result;
}

std::optional<std::string> canonical_json(std::string_view json) {
  try {
    canonical_reader reader{0, false};
    json::sax_parse(json, &reader);
    return reader.text();
  } catch (const format_error&) {
    return std::nullopt;
  }
}

} // namespace onetrip::history
