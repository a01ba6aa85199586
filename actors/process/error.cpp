#include "actors/process/error.hpp"

#include "actors/caf_versions/differences.hpp"

#include <array>

namespace onetrip {
namespace {

constexpr std::array names{"no majority",  "outcome unknown",  "not the writer", "process down",
                           "busy",         "invalid argument", "no change",      "needs upgrade",
                           "not a number", "overflow",         "not allowed"};

} // namespace

caf::error make_error(errc code) {
  return any_caf::error_with(code, {});
}

caf::error make_error(errc code, std::string cause) {
  return any_caf::error_with(code, caf::make_message(std::move(cause)));
}

std::optional<errc> errc_of(const caf::error& error) {
  if (!any_caf::is_ours(error) || error.code() > names.size())
    return std::nullopt;
  return static_cast<errc>(error.code());
}

std::string describe(const caf::error& error) {
  if (!errc_of(error))
    return any_caf::text_of(error);
  const auto cause = cause_in(error);
  return names.at(error.code() - 1U) + (cause.empty() ? "" : ": " + cause);
}

std::string cause_in(const caf::error& error) {
  const auto& context = error.context();
  return context.match_elements<std::string>() ? context.get_as<std::string>(0) : "";
}

} // namespace onetrip
