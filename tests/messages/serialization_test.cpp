#include "actors/caf_versions/message_types.hpp"

#include <boost/test/unit_test.hpp>
#include <caf/binary_deserializer.hpp>
#include <caf/binary_serializer.hpp>

namespace onetrip {
BOOST_AUTO_TEST_SUITE(messages_serialization)

template <class Message>
Message round_trip(Message message) {
  Message copy;
#if ONETRIP_CAF_MAJOR == 0
  std::vector<char> bytes;
  BOOST_REQUIRE(!caf::binary_serializer(nullptr, bytes)(message));
  BOOST_REQUIRE(!caf::binary_deserializer(nullptr, bytes)(copy));
#else
  caf::byte_buffer bytes;
  BOOST_REQUIRE(caf::binary_serializer{bytes}.apply(message));
  BOOST_REQUIRE(caf::binary_deserializer{bytes}.apply(copy));
#endif
  return copy;
}

template <class Message>
bool survives(const Message& message) {
  return round_trip(message) == message;
}

constexpr process_id sender{1024};
constexpr version large{(std::uint64_t{1} << 40U) + 1, process_id{3}};
constexpr round_id query{77, operation_kind::write};

BOOST_AUTO_TEST_CASE(each_peer_message_keeps_all_its_fields) {
  const value bytes{std::string{"a\0\xff", 3}};
  BOOST_TEST(survives(write_message{sender, large, bytes}));
  BOOST_TEST(survives(read_message{sender, query, large}));
  BOOST_TEST(survives(state_message{sender, query, large, bytes}));
  BOOST_TEST(survives(store_message{sender, query, large, bytes}));
  BOOST_TEST(survives(ack_message{sender, query}));
}

BOOST_AUTO_TEST_CASE(empty_is_not_absent) {
  BOOST_TEST((round_trip(read_reply{""}).value == ""));
  BOOST_TEST(!round_trip(read_reply{}).value);
  BOOST_TEST((round_trip(write_request{""}).value == ""));
  BOOST_TEST(!round_trip(write_request{}).value);
  BOOST_TEST(survives(write_message{sender, large, value{""}}));
  BOOST_TEST(survives(write_message{sender, large, value{}}));
}

BOOST_AUTO_TEST_CASE(requests_keep_their_timeout) {
  constexpr std::chrono::nanoseconds timeout{123};
  BOOST_TEST((round_trip(read_request{timeout}).timeout == timeout));
  const auto write = round_trip(write_request{"v", timeout});
  BOOST_TEST((write.timeout == timeout && write.value == "v"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip
