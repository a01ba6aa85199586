#include "app/history/json_text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace onetrip::history {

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

std::optional<json_pair> split_pair(std::string_view canonical) {
  if (!canonical.starts_with('['))
    return std::nullopt;
  const auto inside = canonical.substr(1, canonical.size() - 2);
  std::optional<json_pair> result;
  int depth = 0;
  bool is_in_string = false;
  for (std::size_t at = 0; at < inside.size(); ++at) {
    const char each = inside[at];
    if (each == '"')
      is_in_string = !is_in_string;
    else if (is_in_string)
      at += each == '\\' ? 1 : 0;
    else if (each == '[' || each == '{')
      ++depth;
    else if (each == ']' || each == '}')
      --depth;
    else if (each == ',' && depth == 0 && result)
      return std::nullopt;
    else if (each == ',' && depth == 0)
      result = {inside.substr(0, at), inside.substr(at + 1)};
  }
  return result;
}

} // namespace onetrip::history
