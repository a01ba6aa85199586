#include "app/text/csv.hpp"

#include "app/text/line_reader.hpp"
#include "app/text/words.hpp"

#include <boost/locale/utf.hpp>

namespace onetrip::text {
namespace {

using utf8 = boost::locale::utf::utf_traits<char>;

std::string as_utf8(const std::string& bytes) {
  namespace utf = boost::locale::utf;
  bool is_valid = true;
  for (auto at = bytes.begin(); is_valid && at != bytes.end();) {
    const auto point = utf8::decode(at, bytes.end());
    is_valid = point != utf::illegal && point != utf::incomplete;
  }
  if (is_valid)
    return bytes;
  std::string converted;
  for (const char each : bytes)
    utf8::encode(static_cast<unsigned char>(each), std::back_inserter(converted));
  return converted;
}

std::string tidied(std::string cell) {
  // A line break, two spaces that do not break, and one of no width.
  for (const std::string_view blank : {"\n", "\u00A0", "\u202F", "\u200B"})
    for (auto at = cell.find(blank); at != std::string::npos; at = cell.find(blank, at))
      cell.replace(at, blank.size(), blank.size(), ' ');
  std::string result;
  std::string_view rest = cell;
  for (auto word = take_word(rest); !word.empty(); word = take_word(rest))
    result.append(result.empty() ? "" : " ").append(word);
  return result;
}

/// Cuts text that ends with a line break into rows.
class csv_splitter {
public:
  csv_splitter(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  std::vector<csv_row> rows() && {
    std::vector<csv_row> found;
    for (; !rest_.empty(); ++line_) {
      csv_row row{line_, {}};
      for (bool goes_on = true; goes_on; rest_.remove_prefix(1)) {
        row.cells.push_back(take_cell());
        goes_on = rest_.front() == separator_;
      }
      while (!row.cells.empty() && row.cells.back().empty())
        row.cells.pop_back();
      if (!row.cells.empty())
        found.push_back(std::move(row));
    }
    return found;
  }

private:
  std::string take_cell() {
    rest_.remove_prefix(rest_.find_first_not_of(' '));
    std::string cell;
    for (bool is_first = true; rest_.starts_with('"'); is_first = false) {
      const auto end = rest_.find('"', 1);
      if (end == std::string_view::npos)
        throw text_error{line_, "a quote is never closed"};
      cell.append(is_first ? "" : "\"").append(rest_.substr(1, end - 1));
      rest_.remove_prefix(end + 1);
    }
    line_ += static_cast<std::uint64_t>(std::ranges::count(cell, '\n'));
    const auto end = rest_.find_first_of(std::string{separator_, '\n'});
    cell.append(rest_.substr(0, end));
    rest_.remove_prefix(end);
    return tidied(std::move(cell));
  }

  std::string_view rest_;
  char separator_;
  std::uint64_t line_ = 1;
};

/// The first that is in two lines, outside quotes. A comma comes last, as it may be a decimal one.
char separator_in(std::string_view text) {
  for (const char candidate : {'\t', ';', '|'}) {
    std::size_t lines = 0;
    bool is_quoted = false;
    bool is_in_line = false;
    bool is_between_cells = false;
    for (const char each : text) {
      is_quoted ^= each == '"';
      if (each == '\n' && !is_quoted) {
        lines += is_between_cells ? 1 : 0;
        is_in_line = is_between_cells = false;
      }
      is_between_cells |= is_in_line && each != candidate && each != ' ';
      is_in_line |= each == candidate && !is_quoted;
    }
    if (lines >= 2)
      return candidate;
  }
  return ',';
}

} // namespace

csv_table read_csv(std::istream& input, std::size_t max_bytes) {
  std::string text;
  line_reader lines{input, max_bytes};
  while (const auto line = lines.next()) {
    text.append(*line) += '\n';
    if (text.size() > max_bytes)
      throw text_error{0, "it has more than " + std::to_string(max_bytes) + " bytes"};
  }
  text = as_utf8(text);
  const auto separator = separator_in(text);
  return {separator, csv_splitter{text, separator}.rows()};
}

std::string csv_cell(std::string_view text) {
  const bool is_formula = text.find_first_of("=+-@\t\r") == 0;
  if (!is_formula && text.find_first_of(",;\"\t\r\n") == std::string_view::npos)
    return std::string{text};
  std::string cell = is_formula ? "\"'" : "\"";
  for (const char each : text)
    cell.append(each == '"' ? 2 : 1, each);
  return cell + '"';
}

} // namespace onetrip::text
