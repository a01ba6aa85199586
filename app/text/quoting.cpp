#include "app/text/quoting.hpp"

#include "app/text/words.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace onetrip::text {

std::string json_string(std::string_view bytes) {
  return nlohmann::json(bytes).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string printable(std::string_view bytes) {
  const auto valid = nlohmann::json::parse(json_string(bytes)).get<std::string>();
  std::string result;
  for (std::size_t at = 0; at < valid.size(); ++at) {
    const auto byte = static_cast<unsigned char>(valid[at]);
    // U+0080 to U+009F are control characters too.
    if (byte == 0xC2 && static_cast<unsigned char>(valid[at + 1]) < 0xA0)
      result += fmt::format("\\u{:04x}", static_cast<unsigned char>(valid[++at]));
    else if (byte < 0x20 || byte == 0x7F)
      result += fmt::format("\\u{:04x}", byte);
    else
      result += valid[at];
  }
  return result;
}

std::string shell_word(std::string_view bytes) {
  const auto is_plain = [](char each) {
    return is_digit(each) || (lowered(each) >= 'a' && lowered(each) <= 'z')
           || mentions("_-.,/", {&each, 1});
  };
  if (!bytes.empty() && std::ranges::all_of(bytes, is_plain))
    return std::string{bytes};
  std::string word = "'";
  for (const char each : bytes)
    word += each == '\'' ? std::string{"'\\''"} : std::string{each};
  return word + '\'';
}

std::string excerpt(std::string_view bytes) {
  std::size_t length = 60;
  if (bytes.size() <= length)
    return std::string{bytes};
  while (length > 0 && (static_cast<unsigned char>(bytes[length]) & 0xC0U) == 0x80U)
    --length; // not inside a character
  return std::string{bytes.substr(0, length)} + "...";
}

} // namespace onetrip::text
