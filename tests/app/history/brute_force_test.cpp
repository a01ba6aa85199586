#include "actors/supervisor/seeded_random.hpp"
#include "app/history/checker.hpp"

#include <boost/test/unit_test.hpp>

#include <map>

namespace onetrip::history {
namespace {

/// The definition itself: tries every order that keeps real time.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the few operations
bool has_valid_order(const std::vector<operation>& rest, symbol current) {
  const auto is_ok = [](const operation& op) { return op.type == outcome::ok; };
  if (std::ranges::none_of(rest, is_ok))
    return true;
  for (std::size_t index = 0; index < rest.size(); ++index) {
    const auto& next = rest[index];
    const bool must_wait = std::ranges::any_of(
      rest, [&](const operation& other) { return is_ok(other) && other.ended < next.invoked; });
    if (must_wait || next.type == outcome::fail
        || (next.f == function::read && next.value != current))
      continue;
    auto others = rest;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(index));
    if (has_valid_order(others, next.value))
      return true;
  }
  return false;
}

/// Reads return one of the last few values, or the next one, so that both verdicts are common.
history random_history(seeded_random& random) {
  history result;
  std::map<std::uint64_t, std::size_t> open;
  const auto processes = 1 + random.below(4);
  const auto lines = 2 + random.below(17);
  std::uint64_t written = 0;
  const auto value_of = [&](std::uint64_t number) {
    return number == 0 ? symbol::null : result.values.intern(std::to_string(number));
  };
  for (line_number line = 1; line <= lines; ++line) {
    const auto process = random.below(processes);
    if (const auto ending = open.extract(process)) {
      auto& op = result.operations[ending.mapped()];
      op.ended = line;
      op.type = random.one_in(5) ? static_cast<outcome>(1 + random.below(2)) : outcome::ok;
      const auto age = std::min(written, random.below(5) / 2);
      if (op.f == function::read)
        op.value = value_of(random.one_in(20) ? written + 1 : written - age);
    } else {
      open[process] = result.operations.size();
      auto& op = result.operations.emplace_back(operation{.invoked = line});
      op.f = random.one_in(2) ? function::write : function::read;
      if (op.f == function::write)
        op.value = value_of(++written);
    }
  }
  return result;
}

BOOST_AUTO_TEST_CASE(the_checker_agrees_with_brute_force_and_its_conflicts_are_real) {
  std::map<std::string_view, int> seen;
  for (std::uint64_t seed = 0; seed < 30'000; ++seed) {
    seeded_random random{seed};
    const auto events = random_history(random);
    const auto verdict = check(events);
    BOOST_REQUIRE_MESSAGE(verdict.atomic == has_valid_order(events.operations, symbol::null),
                          "seed " << seed);
    ++seen[verdict.conflicts.empty() ? "atomic" : name_of(verdict.conflicts[0].kind)];
    for (const auto& conflict : verdict.conflicts)
      BOOST_REQUIRE_MESSAGE(!has_valid_order(conflict.operations, symbol::null), "seed " << seed);
  }
  BOOST_TEST(seen.size() == 5U);
  for (const auto& [kind, count] : seen)
    BOOST_TEST(count >= 100, kind << ": " << count);
}

} // namespace
} // namespace onetrip::history
