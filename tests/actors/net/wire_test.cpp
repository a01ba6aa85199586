#include "actors/net/connection.hpp"
#include "actors/net/wire.hpp"

#include <boost/test/unit_test.hpp>
#include <caf/mailbox_element.hpp>

namespace onetrip::net {
BOOST_AUTO_TEST_SUITE(actors_net_wire)

BOOST_AUTO_TEST_CASE(no_frame_reaches_the_urgent_or_stream_queues_of_a_mailbox) {
  constexpr char status_request_type = 11;
  for (unsigned flags = 0; flags < 16; ++flags) {
    // The id's top four bits are "response", "answered" and two for the category.
    const std::vector<char> frame{
      status_request_type, static_cast<char>(flags << 4U), 0, 0, 0, 0, 0, 0, 1};
    const bool is_normal = flags % 4 == caf::message_id::normal_message_category;
    for (const std::uint8_t wire : {wire_range{}.lowest, wire_range{}.highest})
      BOOST_TEST((decode(frame, wire) != nullptr) == is_normal, "flags " << flags);
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::net
