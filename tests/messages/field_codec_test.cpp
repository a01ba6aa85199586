#include "messages/field_codec.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::net {
namespace {

template <class... Fields>
std::string bytes_of_fields(const Fields&... fields) {
  std::vector<char> out;
  field_writer{out}(fields...);
  return {out.begin(), out.end()};
}

/// Empty unless the bytes are exactly one `T`.
template <class T>
std::optional<T> field_in(std::string_view bytes) {
  field_reader source{bytes};
  T field{};
  source(field);
  return source.is_complete() ? std::optional<T>{std::in_place, field} : std::nullopt;
}

} // namespace

BOOST_AUTO_TEST_SUITE(messages_field_codec)
using namespace std::literals;

BOOST_AUTO_TEST_CASE(fields_have_their_documented_bytes) {
  BOOST_TEST(bytes_of_fields(0U, 127U, 128U, 300U) == "\x00\x7f\x80\x01\xac\x02"s);
  BOOST_TEST(bytes_of_fields("hi"s, std::vector{1U, 2U}) == "\x02hi\x02\x01\x02"s);
  BOOST_TEST(bytes_of_fields(value{}, value{""}, value{"x"}) == "\x00\x01\x02x"s);
}

BOOST_AUTO_TEST_CASE(an_optional_or_a_variant_begins_with_which_it_is) {
  using choice = std::variant<unsigned, std::string>;
  BOOST_TEST(bytes_of_fields(std::optional<unsigned>{}, std::optional{5U}) == "\x00\x01\x05"s);
  BOOST_TEST(bytes_of_fields(choice{5U}, choice{"x"}) == "\x00\x05\x01\x01x"s);
  BOOST_TEST((field_in<choice>("\x01\x01x") == choice{"x"}));
  BOOST_TEST(!field_in<choice>("\x02\x05"));
  BOOST_TEST(!field_in<std::optional<unsigned>>("\x02\x05"));
}

BOOST_AUTO_TEST_CASE(numbers_survive_at_each_power_of_two) {
  for (unsigned bit = 0; bit < 64; ++bit) {
    const auto power = std::uint64_t{1} << bit;
    for (const auto number : {power - 1, power, ~(power - 1)})
      BOOST_TEST((field_in<std::uint64_t>(bytes_of_fields(number)) == number), number);
  }
  BOOST_TEST((field_in<std::chrono::nanoseconds>(bytes_of_fields(-1ns)) == -1ns));
}

BOOST_AUTO_TEST_CASE(a_number_too_large_for_its_field_is_refused) {
  BOOST_TEST(field_in<std::uint8_t>(bytes_of_fields(255U)).has_value());
  BOOST_TEST(!field_in<std::uint8_t>(bytes_of_fields(256U)));
  BOOST_TEST(!field_in<bool>(bytes_of_fields(2U)));
  BOOST_TEST(!field_in<std::uint64_t>(std::string(9, '\xff') + '\x02'));
  BOOST_TEST(!field_in<std::uint64_t>(std::string(10, '\x80') + '\x01'));
}

BOOST_AUTO_TEST_CASE(fields_that_are_cut_short_or_followed_by_more_are_refused) {
  using values = std::vector<value>;
  const values sent{value{std::string(200, '\0')}, value{}, value{""}};
  const auto bytes = bytes_of_fields(sent);
  BOOST_TEST((field_in<values>(bytes) == sent));
  for (std::size_t size = 0; size < bytes.size(); ++size)
    BOOST_TEST(!field_in<values>(bytes.substr(0, size)), size << " bytes");
  BOOST_TEST(!field_in<values>(bytes + '\0'));
}

BOOST_AUTO_TEST_CASE(a_length_beyond_the_bytes_is_refused) {
  const auto huge = bytes_of_fields(~std::uint64_t{0}) + "abc";
  BOOST_TEST(!field_in<std::string>(huge));
  BOOST_TEST(!field_in<value>(huge));
  BOOST_TEST(!field_in<std::vector<std::string>>(huge));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::net
