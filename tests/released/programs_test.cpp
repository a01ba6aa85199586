// Programs that were written against a release.

#include "tests/support/loopback.hpp"
#include "tests/support/program.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(released_programs)

BOOST_AUTO_TEST_CASE(that_of_9ab6110_runs_unchanged) {
  const scratch_folder folder;
  const reserved_port port;
  const auto file = folder.write("onetrip.toml", "name = 'old'\n[[node]]\nname = 'a'\naddress = '"
                                                   + port.address() + "'\n");
  const auto result = run("onetrip-released-9ab6110 " + file);
  BOOST_TEST(result.err == "");
  BOOST_TEST(result.out == "all holds\n");
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
