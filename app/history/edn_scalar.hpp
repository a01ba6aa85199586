// EDN's scalars as canonical JSON, such that different values stay different. A keyword is a string
// that begins with a colon, and what JSON lacks is an object whose one name begins with "#". A true
// string that begins with either has that character escaped.

#pragma once

#include <string>
#include <string_view>

namespace onetrip::history {

/// Takes the place of text that cannot be decoded, which is a fault only in a field that is used.
/// No UTF-8 has this byte.
inline constexpr char undecodable = '\xFF';

/// `written` is what stood between the quotes.
std::string json_of_edn_string(std::string_view written);

/// nil, a boolean, a number, a keyword, a symbol or a character.
std::string json_of_edn_atom(std::string_view written);

} // namespace onetrip::history
