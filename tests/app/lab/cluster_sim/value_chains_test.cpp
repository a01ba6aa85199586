#include "actors/supervisor/seeded_random.hpp"
#include "app/history/checker.hpp"
#include "app/history/event.hpp"
#include "app/lab/cluster_sim/value_chains.hpp"

#include <boost/test/unit_test.hpp>

#include <map>

namespace onetrip::sim {
BOOST_AUTO_TEST_SUITE(app_lab_cluster_sim_value_chains)

std::vector<chained_operation> draw_operations(seeded_random& random) {
  constexpr std::uint64_t count = 5;
  std::vector<chained_operation> drawn;
  for (std::uint64_t index = 0; index < count; ++index) {
    const auto start = clock_time{static_cast<int>(3 * index + random.below(6))};
    auto& next = drawn.emplace_back(chained_operation{{}, {}, {start, 2 * index}});
    const auto kind = random.below(4);
    const auto source = random.below(index + 1);
    if (kind != 0)
      next.found = source == 0 ? "" : std::to_string(source);
    if (kind != 1)
      next.given = std::to_string(index + 1);
    if (!random.one_in(4))
      next.end = {start + clock_time{static_cast<int>(random.below(12))}, 2 * index + 1};
  }
  return drawn;
}

bool is_atomic_by_search(const std::vector<chained_operation>& operations) {
  const auto json = [](const std::string& word) { return word.empty() ? "null" : word; };
  std::map<instant, history::event> events;
  for (const auto& [found, given, start, end] : operations) {
    history::event next{0,  std::to_string(start.second), R"("invoke")", R"("write")",
                        "", json(given.value_or(""))};
    if (found) {
      next.f = given ? R"("cas")" : R"("read")";
      next.value = given ? '[' + json(*found) + ',' + *given + ']' : json(*found);
    }
    events[start] = next;
    next.type = R"("ok")";
    if (end != no_end)
      events[end] = next;
  }
  history::history_builder builder;
  history::line_number line = 0;
  for (auto& [time, event] : events) {
    event.line = ++line;
    builder.add(event);
  }
  return history::check(std::move(builder).finish()).atomic.value();
}

BOOST_AUTO_TEST_CASE(its_verdict_is_that_of_the_general_checker) {
  int atomic = 0;
  constexpr int seeds = 5000;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    seeded_random random{seed};
    const auto operations = draw_operations(random);
    const bool is_atomic = fault_in_chains(operations).empty();
    BOOST_REQUIRE_MESSAGE(is_atomic == is_atomic_by_search(operations), "seed " << seed);
    atomic += is_atomic ? 1 : 0;
  }
  BOOST_TEST((atomic > seeds / 20 && atomic < seeds - seeds / 20));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::sim
