#pragma once

#include "onetrip/client.hpp"

namespace onetrip::test {

/// For operations that must succeed, however slow the machine.
inline constexpr std::chrono::minutes patient{5};

/// The error's name, or else the value, "absent" or "done".
template <class Result>
std::string outcome(const Result& result) {
  if (!result)
    return describe(make_error(errc_of(result.error()).value()));
  if constexpr (std::is_same_v<Result, read_result>)
    return result->value_or("absent");
  else
    return "done";
}

/// The whole description of the error, or "no error".
template <class Result>
std::string complaint(const Result& result) {
  return result ? "no error" : describe(result.error());
}

/// Throws if there is an error.
template <class T>
T required(caf::expected<T> result) {
  if (!result)
    throw std::runtime_error{describe(result.error())};
  if constexpr (!std::is_void_v<T>)
    return std::move(*result);
}

} // namespace onetrip::test
