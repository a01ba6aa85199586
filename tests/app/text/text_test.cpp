#include "app/text/durations.hpp"
#include "app/text/quoting.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::text {
namespace {

using namespace std::chrono_literals;

BOOST_AUTO_TEST_CASE(a_duration_has_a_unit_and_a_limit) {
  BOOST_TEST((parse_duration("5ms") == 5ms && parse_duration("1.5s") == 1500ms));
  BOOST_TEST((parse_duration("250us") == 250us && parse_duration("24h") == 24h));

  for (const auto* bad :
       {"", "0", "5", "ms", "-5ms", "5 ms", "1.2.3s", "1e3s", "25h", "5sec", ".s"})
    BOOST_TEST(!parse_duration(bad), bad);
}

BOOST_AUTO_TEST_CASE(a_spelt_duration_reads_back_exactly) {
  for (const auto duration :
       std::initializer_list<std::chrono::nanoseconds>{0ns, 1ns, 1500us, 90s, 24h - 1ns, 24h})
    BOOST_TEST((parse_duration(spell_duration(duration)) == duration));
  BOOST_TEST(round_duration(12'345ns) == "12.3us");
  BOOST_TEST(round_duration(999'900ns) == "1000us");
}

BOOST_AUTO_TEST_CASE(control_characters_never_reach_a_terminal) {
  BOOST_TEST(printable("a\x1b[2J\n\x7f\xc2\x9b\u00e9\xff")
             == "a\\u001b[2J\\u000a\\u007f\\u009b\u00e9\ufffd");
}

BOOST_AUTO_TEST_CASE(an_excerpt_ends_between_characters) {
  BOOST_TEST(excerpt(std::string(59, 'a') + "\u00e9\u00e9") == std::string(59, 'a') + "...");
}

} // namespace
} // namespace onetrip::text
