#pragma once

#include <boost/locale/encoding_utf.hpp>

#include <string>
#include <vector>

namespace onetrip::test {

/// UTF-8 text as editors save it: with each kind of line end, in UTF-8 and in UTF-16 of either byte
/// order, with and without a byte-order mark.
inline std::vector<std::string> saved_copies(const std::string& text) {
  std::vector<std::string> copies;
  for (const std::string line_end : {"\n", "\r\n", "\r"})
    for (std::string utf8 : {"", "\xEF\xBB\xBF"}) {
      for (const char each : text)
        utf8 += each == '\n' ? line_end : std::string{each};
      std::string little;
      std::string big;
      for (const auto unit : boost::locale::conv::utf_to_utf<char16_t>(utf8)) {
        little += {static_cast<char>(unit), static_cast<char>(unit >> 8U)};
        big += {static_cast<char>(unit >> 8U), static_cast<char>(unit)};
      }
      copies.insert(copies.end(), {utf8, little, big});
    }
  return copies;
}

} // namespace onetrip::test
