// Frames as release 0.1.0 (commit 9ab6110) encodes them, less their length. Never edit the bytes.

#include "actors/caf_versions/message_types.hpp"
#include "actors/net/framing.hpp"
#include "actors/net/wire.hpp"
#include "messages/wire_1_digest.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/served_cluster.hpp"

#include <boost/algorithm/hex.hpp>
#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(released_wire_1)

using namespace std::chrono_literals;

constexpr version some_version{300, process_id{2}};
constexpr round_id some_round{5, operation_kind::read};

std::string recorded(const std::string& type, const std::string& fields) {
  return boost::algorithm::unhex(type + "1000000000000000" + fields);
}

std::string in_version(std::uint8_t wire, const caf::mailbox_element_ptr& message) {
  std::vector<char> bytes;
  BOOST_REQUIRE(message && net::encode(*message, wire, bytes));
  return {bytes.begin(), bytes.end()};
}

template <class Message>
std::string in_version(std::uint8_t wire, Message message) {
  return in_version(wire, any_caf::envelope(nullptr, caf::make_message_id(), std::move(message)));
}

template <class Message>
bool is_sent_as(const Message& message, const std::string& frame) {
  return in_version(1, message) == frame;
}

/// Version 2 has all of today's fields, so its bytes stand for equality.
template <class Message>
bool arrives_as(const std::string& frame, const Message& message) {
  return in_version(2, net::decode(frame, 1)) == in_version(2, message);
}

template <class Message>
bool travels_as(const Message& message, const std::string& frame) {
  return is_sent_as(message, frame) && arrives_as(frame, message);
}

BOOST_AUTO_TEST_CASE(each_message_of_peers_and_operators_has_its_recorded_bytes) {
  BOOST_TEST(travels_as(hello{"t", configuration::of_founders({"a", "b"}), "a", "b", "0.1.0"},
                        recorded("00", "0174020161016201610162")));
  const standing known{store_phase::whole, {21, 20, 2, {11, 0}}, {11, 12}, {{process_id{1}, 13}}};
  BOOST_TEST(travels_as(stamp{known, 7, {6}, true, first_format},
                        recorded("07", "02151402020b00020b0c01010d070601")));
  BOOST_TEST(
    travels_as(write_batch{{{"x", some_version, value{"v"}}, {"y", some_version, {}}}, 9, true},
               recorded("03", "020178ac020202760179ac020200090100")));
  BOOST_TEST(travels_as(write_receipt{2}, recorded("06", "02")));
  BOOST_TEST(
    travels_as(read_batch{{{"x", some_round, some_version}}}, recorded("04", "0101780501ac0202")));
  BOOST_TEST(travels_as(state_batch{{{"x", some_round, some_version, value{"v"}, true}}},
                        recorded("05", "0101780501ac0202027601")));
  BOOST_TEST(travels_as(list_query{4, {"p", "a", 10}}, recorded("08", "04017001610a")));
  BOOST_TEST(travels_as(list_answer{4, {{"x", some_version, true}}, true},
                        recorded("09", "04010178ac02020101")));
  BOOST_TEST(travels_as(accept_loss_request{{"c"}}, recorded("0a", "010163")));
  BOOST_TEST(travels_as(order_reply{"no"}, recorded("1f", "0006026e6f00000000000000")));
  BOOST_TEST(travels_as(status_request{}, recorded("0b", "")));
  BOOST_TEST(travels_as(status_reply{true, "r", 3, 4, true, false, 5, "0.1.0"},
                        recorded("0c", "0101720304010005")));
}

/// Our ids 1 to 5 have these on the wire.
constexpr std::array<std::uint64_t, 5> recorded_ids{8, 17, 26, 35, 44};

template <class Batch>
Batch with_recorded_ids(Batch batch) {
  for (auto& each : batch.entries)
    each.id = recorded_ids.at(each.id - 1);
  return batch;
}

BOOST_AUTO_TEST_CASE(each_kind_of_request_and_reply_has_its_recorded_bytes) {
  const request_batch requests{{{read_name{"x"}, 100ns, 1, true},
                                {write_name{"x", value{"v"}}, 100ns, 2, true},
                                {watch_name{"x", some_version, 21}, 100ns, 3, true},
                                {read_names{{"x", "y"}}, 100ns, 4, true},
                                {list_names{{"p", "a", 10}}, 100ns, 5, true}}};
  const auto asked = recorded(
    "01", "0508000178000000640100000000001101017802760000640100000000001a02017800ac0202640115000000"
          "0023030000000064010002017801790000002c040000000064010000017001610a");
  BOOST_TEST(is_sent_as(requests, asked));
  BOOST_TEST(arrives_as(asked, with_recorded_ids(requests)));

  const reply_batch replies{{{value_found{some_version, value{"v"}}, 1, 21},
                             {write_done{some_version}, 2, 21},
                             {failure{errc::no_change, "c"}, 3, 21},
                             {values_found{{value{"v"}, value{}}}, 4, 21},
                             {names_found{{"x"}, "x"}, 5, 21}}};
  const auto answered = recorded(
    "02", "05080000ac0202027615000000110000ac020200150000001a07016300000015000000230000000000150202"
          "760000002c000000000015000101780178");
  BOOST_TEST(is_sent_as(with_recorded_ids(replies), answered));
  BOOST_TEST(arrives_as(answered, replies));
  BOOST_TEST(arrives_as(recorded("1f", "110000ac02020015000000"), replies.entries[1]));
}

BOOST_AUTO_TEST_CASE(an_old_client_gets_a_different_digest_for_each_step) {
  std::set<std::string> frames;
  for (std::uint64_t step = 0; step < 1000; ++step) {
    const version stepped{300, process_id{2}, step};
    const auto frame = in_version(1, client_reply{value_found{stepped, value{"v"}}, 8});
    BOOST_TEST(
      arrives_as(frame, client_reply{value_found{wire_1_digest_of(stepped), value{"v"}}, 1}));
    frames.insert(frame);
  }
  BOOST_TEST(frames.size() == 1000U);
}

BOOST_AUTO_TEST_CASE(a_node_answers_in_the_version_of_whoever_dials) {
  served_cluster nodes{1};
  nodes.start_all("");
  const auto framed = [](const std::string& content) {
    std::vector<char> out(net::header_bytes);
    out.insert(out.end(), content.begin(), content.end());
    net::finish_frame(out, 0);
    return std::string{out.begin(), out.end()};
  };
  const auto port = nodes[0].address.number();
  const auto said =
    exchange_bytes(port, "onetrip\x01" + framed(recorded("00", "06736572766564010161000161"))
                           + framed(recorded("0b", "")));
  BOOST_TEST(said.starts_with("onetrip\x01" + framed(recorded("00", "06736572766564010161016100"))
                              + framed(recorded("0c", "01000000010064"))));
  BOOST_TEST(exchange_bytes(port, "onetrip\x09\x07") == "onetrip\x02\x01");
  BOOST_TEST(
    !contains(exchange_bytes(port, "onetrip\x01" + framed("")
                                     + framed(recorded("00", "06736572766564010161000161"))),
              "served"));
  nodes[0].process->wait_for_output("dropped an incoming connection");
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
