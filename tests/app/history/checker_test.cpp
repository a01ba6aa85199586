#include "app/history/checker.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/histories.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_history_checker)

/// "atomic", why it is unknown, or the first conflict's kind and the lines of its operations.
std::string judge(const history::history& events, const history::search_limits& limits = {}) {
  const auto verdict = history::check(events, limits);
  if (verdict.atomic != false)
    return verdict.atomic ? "atomic" : verdict.why_unknown;
  std::string result{name_of(verdict.conflicts.at(0).kind)};
  for (const auto& operation : verdict.conflicts[0].operations)
    result += fmt::format(" {}", operation.invoked);
  return result;
}

std::string judge(std::initializer_list<std::string_view> events) {
  return judge(parse(json_lines(events)));
}

BOOST_AUTO_TEST_CASE(reads_beside_a_write_may_see_the_old_value_and_then_the_new) {
  BOOST_TEST(judge({"0 invoke write 1", "1 invoke read", "1 ok read null", "1 invoke read",
                    "1 ok read 1", "0 ok write 1"})
             == "atomic");
}

BOOST_AUTO_TEST_CASE(a_stale_read_is_rejected) {
  BOOST_TEST(judge({"0 invoke write 1", "0 ok write 1", "0 invoke write 2", "0 ok write 2",
                    "1 invoke read", "1 ok read 1"})
             == "stale read 1 3 5");
  BOOST_TEST(judge({"0 invoke write 1", "0 ok write 1", "1 invoke read", "1 ok read null"})
             == "stale read 1 3");
}

BOOST_AUTO_TEST_CASE(a_conflict_leaves_out_reads_that_add_nothing) {
  BOOST_TEST(judge({"0 invoke write 1", "0 ok write 1", "0 invoke write 2", "0 ok write 2",
                    "2 invoke read", "2 ok read 2", "1 invoke read", "1 ok read 1"})
             == "stale read 1 3 7");
}

BOOST_AUTO_TEST_CASE(a_read_from_the_future_is_rejected) {
  BOOST_TEST(judge({"1 invoke read", "1 ok read 1", "0 invoke write 1", "0 ok write 1"})
             == "read from the future 1 3");
}

BOOST_AUTO_TEST_CASE(a_new_old_inversion_is_rejected) {
  BOOST_TEST(judge({"0 invoke write 1", "0 ok write 1", "0 invoke write 2", "1 invoke read",
                    "1 ok read 2", "2 invoke read", "2 ok read 1", "0 ok write 2"})
             == "new-old inversion 1 3 4 6");
}

BOOST_AUTO_TEST_CASE(a_value_that_nobody_wrote_is_rejected) {
  BOOST_TEST(judge({"0 invoke write 1", "0 ok write 1", "1 invoke read", "1 ok read 9"})
             == "unwritten value 3");
  BOOST_TEST(judge({"0 invoke write 1", "1 invoke read", "1 ok read 1", "0 fail write 1"})
             == "unwritten value 1 2");
}

BOOST_AUTO_TEST_CASE(a_crashed_writers_last_write_takes_effect_late_or_never_but_only_once) {
  BOOST_TEST(judge({"0 invoke write 1", "1 invoke read", "1 ok read null"}) == "atomic");
  BOOST_TEST(judge({"0 invoke write 1", "0 info write 1", "1 invoke read", "1 ok read null",
                    "1 invoke read", "1 ok read 1"})
             == "atomic");
  BOOST_TEST(
    judge({"0 invoke write 1", "1 invoke read", "1 ok read 1", "1 invoke read", "1 ok read null"})
    == "new-old inversion 1 2 4");
}

BOOST_AUTO_TEST_CASE(keys_are_separate_registers) {
  BOOST_TEST(judge({"0 invoke write 1 x", "0 ok write 1 x", "0 invoke write 1 y", "0 ok write 1 y",
                    "1 invoke read null z", "1 ok read null z"})
             == "atomic");
  BOOST_TEST(
    judge({"0 invoke write 1 x", "0 ok write 1 x", "1 invoke read null y", "1 ok read 1 y"})
    == "unwritten value 3");
}

/// Operations such as "write 1" that follow each other, each "ok" unless it says otherwise.
std::string in_turn(std::initializer_list<std::string_view> operations) {
  std::string result;
  for (const auto each : operations) {
    const bool has_type = each.starts_with("info ") || each.starts_with("fail ");
    result += json_lines({fmt::format("0 invoke {}", each.substr(has_type ? 5 : 0)),
                          fmt::format("0 {}{}", has_type ? "" : "ok ", each)});
  }
  return result;
}

std::string judge_in_turn(std::initializer_list<std::string_view> operations) {
  return judge(parse(in_turn(operations)));
}

BOOST_AUTO_TEST_CASE(a_value_may_be_written_again) {
  BOOST_TEST(judge_in_turn({"write 1", "write 2", "write 1", "read 1"}) == "atomic");
  BOOST_TEST(judge_in_turn({"write 1", "write null", "read null"}) == "atomic");
  BOOST_TEST(judge_in_turn({"write 1", "write 1", "write 2", "read 1"}) == "no valid order 3 5 7");
  BOOST_TEST(judge_in_turn({"write 1", "write 1", "read 1", "read null"}) == "stale read 1 7");
}

BOOST_AUTO_TEST_CASE(a_compare_and_set_must_find_its_value) {
  BOOST_TEST(judge_in_turn({"cas [null,1]", "cas [1,2]", "cas [2,2]", "read 2"}) == "atomic");
  BOOST_TEST(judge_in_turn({"write 1", "cas [3,2]"}) == "no valid order 3");
  BOOST_TEST(judge({"0 invoke write 1", "0 ok write 1", "1 invoke cas [1,2]", "2 invoke cas [1,3]",
                    "1 ok cas [1,2]", "2 ok cas [1,3]"})
             == "no valid order 1 3 4");
}

BOOST_AUTO_TEST_CASE(a_failed_compare_and_set_had_no_effect_and_says_nothing_of_the_value) {
  BOOST_TEST(judge_in_turn({"write 1", "fail cas [1,2]", "read 1"}) == "atomic");
  BOOST_TEST(judge_in_turn({"write 1", "fail cas [1,2]", "read 2"}) == "unwritten value 3 5");
}

BOOST_AUTO_TEST_CASE(an_unknown_outcome_takes_effect_late_or_never_but_only_once) {
  BOOST_TEST(judge_in_turn({"info cas [1,2]", "write 1", "read 1"}) == "atomic");
  BOOST_TEST(judge_in_turn({"info cas [1,2]", "write 1", "read 1", "read 2"}) == "atomic");
  BOOST_TEST(judge_in_turn({"info cas [1,2]", "write 3", "read 2"}) == "no valid order 1 5");
  BOOST_TEST(judge_in_turn({"info write 1", "info write 1", "read 1", "write 2", "read 1"})
             == "atomic");
  BOOST_TEST(judge_in_turn(
               {"info write 1", "info write 1", "read 1", "write 2", "read 1", "write 2", "read 1"})
             == "no valid order 3 5 7 9 11 13");
}

BOOST_AUTO_TEST_CASE(a_conflict_in_a_long_history_names_only_a_few_operations) {
  std::string text;
  for (int round = 0; round < 500; ++round)
    text += in_turn({"write 1", "cas [1,2]", "read 2"});
  BOOST_TEST(judge(parse(text + in_turn({"read 1"}) + text)) == "no valid order 2995 2999 3001");
}

BOOST_AUTO_TEST_CASE(an_optional_compare_and_set_does_not_take_a_required_ones_turn) {
  using namespace history;
  constexpr symbol one{1};
  const std::vector<action> actions{
    {1, 5, symbol::null, one, false}, {2, 6, symbol::null, one, true}, {3, 4, one, {}, true}};
  BOOST_TEST(
    (search_order(actions, symbol::null, unknown_uses::one, {}).is == search_result::kind::order));
}

BOOST_AUTO_TEST_CASE(many_unknown_outcomes_do_not_multiply_the_states) {
  std::string text;
  for (int round = 0; round < 100; ++round)
    text += in_turn({"info write 1", "info cas [1,2]", "info write 2", "write 3", "read 2"});
  BOOST_TEST(contains(judge(parse(text + in_turn({"cas [4,1]"})), {.steps = 100'000}), "no valid"));
}

BOOST_AUTO_TEST_CASE(at_a_limit_the_verdict_is_unknown) {
  const auto events = parse(tangled_history());
  BOOST_TEST(judge(events, {.bytes = 1U << 20U}) == history::memory_limit_reached);
  BOOST_TEST(judge(events, {.deadline = {}}) == history::time_limit_reached);
  BOOST_TEST(judge(events, {.steps = 1000}) == "the limit on steps was reached");
}

BOOST_AUTO_TEST_CASE(a_key_that_is_too_hard_does_not_hide_anothers_conflict) {
  const auto events = parse(tangled_history() + in_turn({"write 1 y", "cas [2,3] y"}));
  const auto verdict = history::check(events, {.steps = 1000});
  BOOST_TEST((verdict.atomic == false));
  BOOST_TEST(verdict.keys_not_atomic == 1U);
  BOOST_TEST(verdict.keys_undecided == 1U);
}

BOOST_AUTO_TEST_CASE(the_initial_value_fits_a_number_or_a_string) {
  for (const auto* read : {"1 ok read 7", R"(1 ok read "7")"}) {
    auto events = parse(json_lines({"1 invoke read", read}));
    BOOST_TEST(judge(events) == "unwritten value 1");
    history::set_initial(events, "7");
    BOOST_TEST(judge(events) == "atomic");
  }
  auto absent = parse(json_lines({"1 invoke read", "1 ok read null"}));
  history::set_initial(absent, "7");
  BOOST_TEST(judge(absent) == "unwritten value 1");
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
