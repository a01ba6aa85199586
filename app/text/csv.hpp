// Tables as spreadsheets save them.

#pragma once

#include <cstdint>
#include <istream>
#include <string>
#include <vector>

namespace onetrip::text {

struct csv_row {
  /// Where it begins, from 1.
  std::uint64_t line = 0;
  /// In UTF-8, with no blanks around them, and one space for any blanks and line breaks within.
  std::vector<std::string> cells;
};

struct csv_table {
  char separator = ',';
  /// Each has a cell that is not empty, and ends with one.
  std::vector<csv_row> rows;
};

/// Finds the separator: a tab, a semicolon, a bar or a comma. Text that is neither UTF-8 nor UTF-16
/// is taken for Latin-1. Throws `text_error`, also past `max_bytes`.
csv_table read_csv(std::istream& input, std::size_t max_bytes);

/// Quoted if need be, and never a formula to a spreadsheet.
std::string csv_cell(std::string_view text);

} // namespace onetrip::text
