#include "app/history/json_event.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/histories.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
namespace {

std::string refusal(const std::string& text) {
  try {
    parse(text);
    return "accepted";
  } catch (const history::format_error& error) {
    return fmt::format("{}: {}", error.line(), error.what());
  }
}

std::string after_an_invocation(const std::string& line) {
  return refusal(json_lines({"0 invoke write 1 x"}) + line);
}

BOOST_AUTO_TEST_CASE(a_malformed_event_names_its_line_and_cause) {
  const std::vector<std::pair<std::string, std::string>> cases{
    {R"({"process": 0, "type": "ok")", "2: not JSON at column"},
    {R"({"process": 0} trailing)", "2: not JSON at column"},
    {"[1, 2]", "2: not a JSON object"},
    {R"({"type": "ok", "f": "write"})", R"(2: the event has no "process")"},
    {R"({"process": 0, "f": "write"})", R"(2: the event has no "type")"},
    {R"({"process": 1, "type": "invoke", "f": "write"})", R"(2: the event has no "value")"},
    {R"({"process": 0, "process": 1})", R"(2: "process" is given twice)"},
    {json_lines({"0 okay write 1"}), R"(2: "type" is "okay")"},
    {json_lines({"1 invoke add 1"}), R"(2: "f" is "add")"},
    {json_lines({"1 ok write 1"}), "2: process 1 has no open operation"},
    {json_lines({"0 invoke read"}), "2: process 0 invokes an operation while that of line 1"},
    {json_lines({"0 ok read 1"}), R"(2: "f" differs)"},
    {json_lines({"0 ok write 1 y"}), R"(2: "key" differs)"},
    {json_lines({"0 ok write 2 x"}), R"(2: "value" differs)"},
    {std::string{"{}\0{}", 5}, "2: a NUL byte"},
    {std::string(100'000, '['), "2: JSON nested deeper than 64"},
    {std::string(history::max_line_bytes + 1, ' '), "2: a line longer than 32 MiB"},
  };
  for (const auto& [line, expected] : cases)
    BOOST_TEST(contains(after_an_invocation(line), expected));
}

BOOST_AUTO_TEST_CASE(an_empty_file_is_no_history) {
  BOOST_TEST(refusal("") == "0: there are no operations in it");
  BOOST_TEST(refusal("\n \n") == "0: there are no operations in it");
}

BOOST_AUTO_TEST_CASE(blank_lines_count_and_windows_marks_do_no_harm) {
  const auto events = parse("\xEF\xBB\xBF\r\n"
                            R"({"f": "read", "extra": {"f": 1}, "process": "a", "type": "invoke"})"
                            "\r\n\r\n"
                            R"({"f": "read", "value": "x", "process": "a", "type": "ok"})");
  BOOST_REQUIRE(events.operations.size() == 1U);
  BOOST_TEST(events.operations[0].invoked == 2U);
  BOOST_TEST(events.operations[0].ended == 4U);
  BOOST_TEST(events.values[events.operations[0].value] == R"("x")");
}

BOOST_AUTO_TEST_CASE(values_are_equal_by_meaning_and_never_by_rounding) {
  const std::vector<std::pair<std::string, std::string>> spellings{
    {"1.0", "1"},
    {"12e2", "1200"},
    {"-0.0", "0"},
    {"-1.50", "-1.5"},
    {"25E-3", "0.025"},
    {"1.5e40", "15e39"},
    {"100000000000000000001", "100000000000000000001"},
    {R"("\u0041\u00e9\n")", "\"A\u00e9\\n\""},
    {R"({ "b": [1.0, null], "a": true })", R"({"a":true,"b":[1,null]})"},
  };
  for (const auto& [spelling, canonical] : spellings)
    BOOST_TEST(history::canonical_json(spelling).value_or("not JSON") == canonical);
}

} // namespace
} // namespace onetrip::test
