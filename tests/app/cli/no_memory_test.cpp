// With a limit on the address space, which no sanitizer allows.

#include "tests/support/contains.hpp"
#include "tests/support/operated_cluster.hpp"

#include <boost/test/unit_test.hpp>

#include <fstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_cli_no_memory)

BOOST_AUTO_TEST_CASE(check_says_that_it_cannot_tell) {
  const scratch_folder folder;
  std::ofstream history{folder.path_of("history.jsonl")};
  const std::string padding(20'000, 'v');
  for (int write = 0; write < 6000; ++write)
    history << R"({"process":)" << write << R"(,"type":"invoke","f":"write","value":")" << write
            << padding << "\"}\n";
  history.close();
  const auto result = run("prlimit --as=100000000 " ONETRIP_PROGRAM_FOLDER "/onetrip check "
                          + folder.path_of("history.jsonl"));
  BOOST_TEST(result.status == 3);
  BOOST_TEST(contains(result.out + result.err, "memory"), result.out + result.err);
}

BOOST_FIXTURE_TEST_CASE(a_node_exits_3_and_says_why, operated_cluster) {
  start_all("");
  auto& victim = *(*this)[a].process;
  std::size_t pages = 0;
  std::ifstream{"/proc/" + std::to_string(victim.id()) + "/statm"} >> pages;
  BOOST_REQUIRE(run(fmt::format("prlimit --pid {} --as={}", victim.id(), pages * 4096)).status
                == 0);
  const auto client = connect("b");
  for (int name = 0; name < 2000 && !has_ended(victim.id()); ++name)
    required(client.at(std::to_string(name)).write(std::string(max_value_bytes, 'v'), patient));
  victim.wait_for_output("out of memory");
  BOOST_TEST(victim.wait() == 3);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
