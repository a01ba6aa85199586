// This folder reads and writes the programs' plain text.
//
// Users' text must stay text wherever it is shown.

#pragma once

#include <string>
#include <string_view>

namespace onetrip::text {

/// A JSON string, with its quotes. Bytes that are not UTF-8 become U+FFFD.
std::string json_string(std::string_view bytes);

/// Safe on a terminal: control characters are spelt out, and bytes that are not UTF-8 replaced.
std::string printable(std::string_view bytes);

/// One word to a POSIX shell, in quotes if it needs them.
std::string shell_word(std::string_view bytes);

/// Cut to a length that suits a message.
std::string excerpt(std::string_view bytes);

/// A printable excerpt.
inline std::string shown(std::string_view bytes) {
  return printable(excerpt(bytes));
}

} // namespace onetrip::text
