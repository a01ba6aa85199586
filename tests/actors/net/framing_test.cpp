#include "actors/net/address.hpp"
#include "actors/net/framing.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::net {
BOOST_AUTO_TEST_SUITE(actors_net_framing)

/// The frames, each followed by "|", or the error. The stream arrives in pieces of `piece` bytes.
std::string read_all(const std::string& stream, std::size_t piece) {
  frame_reader reader;
  std::string result;
  try {
    for (std::size_t at = 0; at < stream.size();) {
      const auto room = reader.room();
      const auto bytes = stream.copy(room.data(), std::min(piece, room.size()), at);
      at += bytes;
      reader.note_arrival(bytes);
      for (frame_reader::frame frame; reader.next(frame);)
        result.append(frame.is_goodbye ? "bye " : "")
          .append(frame.content.begin(), frame.content.end()) += '|';
    }
  } catch (const framing_error& error) {
    return error.what();
  }
  return result;
}

std::string frame_of(const std::string& content, std::uint32_t flags = 0) {
  std::vector<char> out(header_bytes);
  out.insert(out.end(), content.begin(), content.end());
  finish_frame(out, 0, flags);
  return {out.begin(), out.end()};
}

BOOST_AUTO_TEST_CASE(frames_are_the_same_wherever_the_stream_is_split) {
  const std::string longest(frame_reader::small_frame_bytes, 'x');
  const auto stream =
    "onetrip\x01" + frame_of("a") + frame_of("") + frame_of(longest) + frame_of("b", goodbye_bit);
  for (const std::size_t piece : {1U, 2U, 3U, 7U, 100U, 100'000U})
    BOOST_TEST(read_all(stream, piece) == "a||" + longest + "|bye b|");
}

BOOST_AUTO_TEST_CASE(a_greeting_offers_a_range_unless_it_is_of_version_1) {
  for (const auto& [bytes, offer] : {std::pair<std::string, wire_range>{"\x01", {1, 1}},
                                     {"\x02\x01", {1, 2}},
                                     {"\x09\x07", {7, 9}}}) {
    BOOST_TEST(bytes_of(offer) == bytes);
    frame_reader reader;
    for (const char byte : "onetrip" + bytes) {
      BOOST_TEST(!reader.greeting());
      reader.room().front() = byte;
      reader.note_arrival(1);
    }
    BOOST_TEST((reader.greeting() == offer));
    BOOST_TEST(read_all("onetrip" + bytes + frame_of("a"), 1) == "a|");
  }
}

BOOST_AUTO_TEST_CASE(a_stream_that_does_not_fit_is_refused_by_name) {
  BOOST_TEST(read_all("\x16\x03", 1) == "it uses TLS, and this side does not");
  BOOST_TEST(read_all("GET", 1) == "it does not speak onetrip's protocol");
  BOOST_TEST(read_all("onetrip\x01\x7f\xff\xff\xff", 1)
             == "it sent a frame of 2147483647 bytes; the limit is 8192");
}

BOOST_AUTO_TEST_CASE(an_address_has_a_host_and_a_port) {
  for (const auto* good : {"127.0.0.1:7401", "[::1]:1", "db-1.example:65535"})
    BOOST_TEST(parse_address(good).value().spelling() == good);
  for (const auto* bad : {"", "host", ":1", "host:", "host:-1", "host:65536", "::1:7401", "a b:1"})
    BOOST_TEST(!parse_address(bad), bad);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::net
