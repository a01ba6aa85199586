#include "actors/process/error.hpp"

#include <caf/make_message.hpp>
#include <caf/message.hpp>

#include <array>

namespace onetrip {
namespace {

constexpr auto category = caf::atom("onetrip");

constexpr std::array names{"no majority", "outcome unknown",  "not the writer", "process down",
                           "busy",        "invalid argument", "no change"};

} // namespace

caf::error make_error(errc code) {
  return {static_cast<std::uint8_t>(code), category};
}

caf::error make_error(errc code, std::string cause) {
  return {static_cast<std::uint8_t>(code), category, caf::make_message(std::move(cause))};
}

std::optional<errc> errc_of(const caf::error& error) {
  if (!error || error.category() != category || error.code() > names.size())
    return std::nullopt;
  return static_cast<errc>(error.code());
}

std::string describe(const caf::error& error) {
  if (!errc_of(error))
    return to_string(error);
  std::string text = names.at(error.code() - 1U);
  if (error.context().match_elements<std::string>())
    text += ": " + error.context().get_as<std::string>(0);
  return text;
}

} // namespace onetrip
