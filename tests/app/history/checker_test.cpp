#include "app/history/checker.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/histories.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
namespace {

/// "atomic", "unknown", or the first conflict's kind and the lines of its operations.
std::string judge(const history::history& events) {
  const auto verdict = history::check(events);
  if (verdict.atomic != false)
    return verdict.atomic ? "atomic" : "unknown";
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

BOOST_AUTO_TEST_CASE(a_read_of_a_repeated_value_is_unknown_unless_there_is_a_conflict_anyway) {
  const auto repeated = json_lines({"0 invoke write 1", "0 ok write 1", "0 invoke write 1",
                                    "0 ok write 1", "1 invoke read", "1 ok read 1"});
  BOOST_TEST(judge(parse(repeated)) == "unknown");
  BOOST_TEST(contains(judge(parse(repeated + json_lines({"1 invoke read", "1 ok read null"}))),
                      "stale read"));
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

} // namespace
} // namespace onetrip::test
