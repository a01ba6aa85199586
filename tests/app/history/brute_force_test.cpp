#include "actors/supervisor/seeded_random.hpp"
#include "app/history/zones.hpp"

#include <boost/test/unit_test.hpp>

#include <map>
#include <set>

namespace onetrip::history {
BOOST_AUTO_TEST_SUITE(app_history_brute_force)

/// A bit for each operation.
using operation_set = std::uint64_t;

operation_set those_of(const history& events, const auto& predicate) {
  operation_set result = 0;
  for (std::size_t index = 0; index < events.operations.size(); ++index)
    if (predicate(events.operations[index]))
      result |= operation_set{1} << index;
  return result;
}

bool is_ok(const operation& op) {
  return op.type == outcome::ok;
}

/// The definition itself: tries every order that keeps real time and has the `required` operations.
bool has_valid_order(const history& events, operation_set required) {
  std::set<std::pair<operation_set, symbol>> seen;
  std::vector untried{
    std::pair{those_of(events, [](auto& op) { return op.type != outcome::fail; }), events.initial}};
  while (!untried.empty()) {
    const auto [rest, current] = untried.back();
    untried.pop_back();
    if ((rest & required) == 0)
      return true;
    if (!seen.emplace(rest, current).second)
      continue;
    for (std::size_t index = 0; index < events.operations.size(); ++index) {
      const auto& next = events.operations[index];
      const auto bit = operation_set{1} << index;
      if ((rest & bit) == 0 || (next.f == function::read && next.value != current)
          || (next.f == function::cas && next.expected != current))
        continue;
      const auto earlier =
        those_of(events, [&](auto& op) { return is_ok(op) && op.ended < next.invoked; });
      if ((earlier & rest & required) == 0)
        untried.emplace_back(rest & ~earlier & ~bit, next.value);
    }
  }
  return false;
}

/// A register that now and then falls back to an older value, or misreports, so that both verdicts
/// are common and most faults are near misses.
class faulty_register {
public:
  /// With 0 `values`, there are only reads and writes, and each write has a value of its own.
  faulty_register(std::uint64_t seed, std::uint64_t values) : random_(seed), values_(values) {}

  history record(std::uint64_t most_operations) && {
    const auto processes = 1 + random_.below(6);
    for (auto steps = 2 + random_.below(3 * most_operations); steps > 0; --steps) {
      const auto process = random_.below(processes);
      if (!open_.contains(process))
        invoke(process);
      else if (auto& [index, ending] = open_[process]; !ending)
        ending = apply(events_.operations[index]);
      else
        complete(process);
    }
    return std::move(events_);
  }

private:
  struct open_operation {
    std::size_t index = 0;
    std::optional<outcome> ending;
  };

  symbol value_of(std::uint64_t number) {
    return number == 0 ? symbol::null : events_.values.intern(std::to_string(number));
  }

  void invoke(std::uint64_t process) {
    open_[process].index = events_.operations.size();
    auto& op = events_.operations.emplace_back(operation{.invoked = ++line_});
    op.f = static_cast<function>(random_.below(values_ > 0 ? 3 : 2));
    if (op.f != function::read)
      op.value = value_of(values_ > 0 ? random_.below(values_) : ++written_);
    if (op.f == function::cas)
      op.expected = random_.one_in(2) ? held_.back() : value_of(random_.below(values_));
  }

  outcome apply(operation& op) {
    auto found = held_[held_.size() - (held_.size() > 1 && random_.one_in(5) ? 2 : 1)];
    if (random_.one_in(30))
      found = value_of(values_ > 0 ? random_.below(values_) : written_ + 1);
    const bool has_effect = (op.f != function::cas || op.expected == found) && !random_.one_in(10);
    if (op.f == function::read)
      op.value = found;
    else if (has_effect)
      held_.push_back(op.value);
    if (random_.one_in(6))
      return outcome::info;
    return has_effect ? outcome::ok : outcome::fail;
  }

  void complete(std::uint64_t process) {
    const auto [index, ending] = open_.extract(process).mapped();
    events_.operations[index].ended = ++line_;
    events_.operations[index].type = *ending;
  }

  seeded_random random_;
  std::uint64_t values_;
  history events_;
  std::map<std::uint64_t, open_operation> open_;
  std::vector<symbol> held_{symbol::null};
  line_number line_ = 0;
  std::uint64_t written_ = 0;
};

std::vector<const operation*> informative_by_value(const history& events) {
  std::vector<const operation*> result;
  for (const auto& op : events.operations)
    if (op.f != function::read || is_ok(op))
      result.push_back(&op);
  std::ranges::stable_sort(result, {}, &operation::value);
  return result;
}

bool search_finds_order(const history& events, operation_set required) {
  std::vector<action> actions;
  for (const auto* op : informative_by_value(events))
    if (op->type != outcome::fail)
      actions.emplace_back(action_of(*op)).is_required =
        (required >> (op - events.operations.data()) & 1U) != 0;
  return search_order(actions, events.initial, unknown_uses::one, {}).is
         == search_result::kind::order;
}

/// It must stand whether or not each of the other operations took effect.
bool is_real(const history& events, const conflict& found) {
  return !has_valid_order(
    events, those_of(events, [&](const operation& op) {
      return is_ok(op) && std::ranges::count(found.operations, op.invoked, &operation::invoked) > 0;
    }));
}

/// Returns "atomic" or the kind of the conflict.
std::string_view require_agreement(const history& events, bool has_distinct_values) {
  const auto completed = those_of(events, is_ok);
  const bool is_atomic = has_valid_order(events, completed);
  BOOST_REQUIRE(search_finds_order(events, completed) == is_atomic);
  // To narrow a conflict down, the search runs with only some operations required.
  for (const operation_set some : {0xAAAA'AAAAU, 0xDB6D'B6DBU})
    BOOST_REQUIRE(search_finds_order(events, completed & some)
                  == has_valid_order(events, completed & some));
  const auto zones = check_zones(events, informative_by_value(events));
  BOOST_REQUIRE(zones.is_conclusive || !has_distinct_values);
  if (zones.is_conclusive || zones.found)
    BOOST_REQUIRE(zones.found.has_value() != is_atomic);
  const auto verdict = check(events);
  BOOST_REQUIRE(verdict.atomic == is_atomic);
  if (is_atomic)
    return "atomic";
  BOOST_REQUIRE(is_real(events, verdict.conflicts.at(0)));
  return name_of(verdict.conflicts[0].kind);
}

void require_agreement_on_many(std::initializer_list<std::uint64_t> values, std::size_t kinds) {
  std::map<std::string_view, int> seen;
  for (std::uint64_t seed = 0; seed < 20'000; ++seed) {
    const auto choice = std::data(values)[seed % values.size()];
    BOOST_TEST_CONTEXT("seed " << seed) {
      ++seen[require_agreement(faulty_register{seed, choice}.record(20), choice == 0)];
    }
  }
  BOOST_TEST(seen.size() == kinds);
  for (const auto& [kind, count] : seen)
    BOOST_TEST(count >= 20, kind << ": " << count);
}

BOOST_AUTO_TEST_CASE(the_fast_path_the_search_and_brute_force_agree_on_distinct_values) {
  require_agreement_on_many({0}, 5);
}

BOOST_AUTO_TEST_CASE(they_agree_on_repeated_values_and_compare_and_set) {
  require_agreement_on_many({2, 3, 4, 6, 20}, 6);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::history
