#pragma once

#include "actors/text/text_decoder.hpp"

#include <filesystem>
#include <fstream>

namespace onetrip {

/// All of a small file, decoded. `limit` spells `max_bytes`. Throws `text_error`.
inline std::string read_text_file(const std::filesystem::path& file, std::size_t max_bytes,
                                  const std::string& limit) {
  std::ifstream input{file, std::ios::binary};
  input.peek(); // a folder opens, and fails only here
  if (!input.is_open() || input.bad())
    throw text_error{0, std::generic_category().message(errno)};
  text_decoder decoder{input};
  std::string text;
  for (auto piece = decoder.next(); !piece.empty(); piece = decoder.next())
    if (text.append(piece).size() > max_bytes)
      throw text_error{0, "it is larger than " + limit};
  return text;
}

} // namespace onetrip
