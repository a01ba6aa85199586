#include "actors/protocol/update_rule.hpp"

#include "onetrip/limits.hpp"

#include <charconv>

namespace onetrip {
namespace {

bool is_met(const update& wanted, const value_found& base) {
  if (const auto* by_value = std::get_if<update::if_value>(&wanted.condition))
    return by_value->expected == base.value.bytes();
  if (const auto* by_version = std::get_if<update::if_unchanged>(&wanted.condition))
    return by_version->seen.version == base.version;
  if (const auto* by_time = std::get_if<update::if_time_left>(&wanted.condition)) {
    const auto left =
      base.lifetime ? std::chrono::milliseconds(base.lifetime->end) : update::if_time_left::endless;
    return base.value.bytes() && by_time->at_least <= left && left <= by_time->at_most;
  }
  return std::holds_alternative<update::always>(wanted.condition) || base.value.bytes();
}

/// Only as `std::to_string` spells it.
std::optional<std::int64_t> number_in(std::string_view text) {
  std::int64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return std::to_string(number) == text ? std::optional{number} : std::nullopt;
}

std::optional<lifetime> lifetime_after(const update& wanted, const value_found& base) {
  if (const auto* renewal = std::get_if<update::live_for>(&wanted.lifetime)) {
    const auto term = static_cast<std::uint64_t>(renewal->term.count());
    return lifetime{term, base.version.step + 1, term, renewal->date};
  }
  return std::holds_alternative<update::no_lifetime>(wanted.lifetime) ? std::nullopt
                                                                      : base.lifetime;
}

update_step step_to(value next, const update& wanted, const value_found& base, update_done done) {
  const auto life = next.bytes() ? lifetime_after(wanted, base) : std::nullopt;
  const bool sets_lifetime =
    life ? life->first_step > base.version.step : base.lifetime.has_value();
  const bool sets_value = !std::holds_alternative<update::keep_value>(wanted.change)
                          && (next.bytes() || base.value.bytes());
  if (!sets_value && !sets_lifetime)
    return {std::move(done)};
  const auto& [sequence, writer, step] = base.version;
  return {std::move(done), value_found{{sequence, writer, step + 1}, std::move(next), life}};
}

} // namespace

update_step step_of(const update& wanted, const value_found& base) {
  if (!is_met(wanted, base))
    return {update_done{false, base}};
  const value_found without_value{base.version, {}, base.lifetime};
  if (const auto* add = std::get_if<update::add>(&wanted.change)) {
    const auto before = number_in(base.value.bytes().value_or("0"));
    std::int64_t sum = 0;
    if (!before)
      return {failure{errc::not_a_number, "the value is no 64-bit integer in decimal"}};
    if (__builtin_add_overflow(*before, add->amount, &sum))
      return {failure{errc::overflow, "the sum would not fit 64 bits"}};
    return step_to(value{std::to_string(sum)}, wanted, base, {true, without_value, sum});
  }
  if (const auto* append = std::get_if<update::append>(&wanted.change)) {
    const auto length = base.value.size() + append->bytes.size();
    if (length > max_value_bytes)
      return {failure{errc::overflow, "the value would pass 4 MiB"}};
    return step_to(value{base.value.copy().value_or("") + append->bytes}, wanted, base,
                   {true, without_value, static_cast<std::int64_t>(length)});
  }
  const auto* set = std::get_if<update::set_value>(&wanted.change);
  return step_to(set != nullptr ? value::copy_of(set->bytes) : base.value, wanted, base,
                 {true, base});
}

} // namespace onetrip
