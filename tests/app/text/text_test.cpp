#include "app/text/durations.hpp"
#include "app/text/line_reader.hpp"
#include "app/text/quoting.hpp"
#include "tests/support/saved_copies.hpp"

#include <boost/test/unit_test.hpp>

#include <sstream>

namespace onetrip::text {
BOOST_AUTO_TEST_SUITE(app_text_text)

using namespace std::chrono_literals;

BOOST_AUTO_TEST_CASE(a_duration_has_a_unit_and_a_limit) {
  BOOST_TEST((parse_duration("5ms") == 5ms && parse_duration("1.5s") == 1500ms));
  BOOST_TEST((parse_duration("250us") == 250us && parse_duration("24h") == 24h));

  for (const auto* bad :
       {"", "0", "5", "ms", "-5ms", "5 ms", "1.2.3s", "1e3s", "25h", "5sec", ".s"})
    BOOST_TEST(!parse_duration(bad), bad);
}

BOOST_AUTO_TEST_CASE(a_long_duration_has_days_and_is_never_cut_short) {
  constexpr std::chrono::years most{1000};
  BOOST_TEST((parse_long_duration("1.1s", most) == 1100ms));
  BOOST_TEST((parse_long_duration("1500us", most) == 2ms));
  BOOST_TEST((parse_long_duration("365000d", most) == 365'000 * 24h));
  for (const auto* bad : {"", "7", "d", "-1d", "1w", "366000d", "99999999999999999999999d"})
    BOOST_TEST(!parse_long_duration(bad, most), bad);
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

/// Each line in brackets, and then the fault, if any.
std::string lines_of(const std::string& bytes, std::size_t max_line_bytes = 1U << 20U) {
  std::istringstream input{bytes};
  line_reader lines{input, max_line_bytes};
  std::string result;
  try {
    while (const auto line = lines.next())
      result += '[' + std::string{*line} + ']';
  } catch (const text_error& error) {
    result += error.in_file("file");
  }
  return result;
}

BOOST_AUTO_TEST_CASE(lines_are_the_same_wherever_a_block_cuts_a_character_or_a_line_end) {
  for (const std::size_t block_end : {32'768U, 65'536U})
    for (auto length = block_end - 8; length <= block_end; ++length) {
      const auto first = std::string(length, 'a') + "\U0001F600";
      for (const auto& copy : test::saved_copies(first + "\n\n\u00e9\n"))
        BOOST_TEST((lines_of(copy) == '[' + first + "][][\u00e9]"), "length " << length);
    }
}

BOOST_AUTO_TEST_CASE(what_is_not_text_is_refused_by_its_cause) {
  using namespace std::string_literals;
  BOOST_TEST(lines_of("abc\nabcd", 3) == "[abc]file, line 2: a line longer than 3 bytes");
  BOOST_TEST(lines_of("a\nb\0"s).starts_with("[a]file, line 2: a NUL byte"));
  BOOST_TEST(lines_of("a\0\n\0b"s).starts_with("[a]file, line 2: broken UTF-16"));
  BOOST_TEST(lines_of("a\0\0\xDC"s).starts_with("file, line 1: broken UTF-16"));
  BOOST_TEST(lines_of("\xFF\xFE\0\0"s).starts_with("file: it is UTF-32"));
  BOOST_TEST(lines_of("\x1F\x8B").starts_with("file: it is compressed with gzip"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::text
