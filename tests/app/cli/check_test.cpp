#include "tests/support/contains.hpp"
#include "tests/support/histories.hpp"
#include "tests/support/program.hpp"

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>
#include <sys/stat.h>

namespace onetrip::test {
namespace {

std::string stale() {
  return json_lines(
    {"0 invoke write 1 x", "0 ok write 1 x", "1 invoke read null x", "1 ok read 0 x"});
}

BOOST_AUTO_TEST_CASE(a_conflict_exits_1_and_names_its_operations) {
  const auto text = run("onetrip check - --initial 0", stale());
  BOOST_TEST(text.status == 1);
  BOOST_TEST(contains(text.out, R"(stale read on key "x": the read of 0 (line 3) began after)"));
  const auto result = nlohmann::json::parse(run("onetrip check - --initial 0 --json", stale()).out);
  BOOST_TEST(!result["atomic"].get<bool>());
  BOOST_TEST(result["operations"].get<int>() == 2);
  BOOST_TEST(result["conflicts"][0]["operations"][1].dump()
             == R"({"end_line":4,"f":"read","line":3,"process":1,"type":"ok","value":0})");
}

BOOST_AUTO_TEST_CASE(a_malformed_file_exits_2_and_names_file_and_line) {
  const scratch_folder folder;
  const auto file = folder.write("bad.jsonl", stale() + "oops\n");
  for (const auto& [argument, message] : {std::pair{file, file + ", line 5: not JSON"},
                                          {file + "x", file + "x: No such file"},
                                          {"/", "/: it is a folder"},
                                          {"-", "standard input: there are no operations"}}) {
    const auto result = run("onetrip check " + argument);
    BOOST_TEST(result.status == 2);
    BOOST_TEST(contains(result.err, message));
  }
}

BOOST_AUTO_TEST_CASE(the_time_limit_ends_even_a_blocked_read_with_exit_3_and_null) {
  const scratch_folder folder;
  const auto silent_pipe = folder.path_of("pipe");
  BOOST_REQUIRE(::mkfifo(silent_pipe.c_str(), S_IRWXU) == 0);
  const auto result = run("onetrip check --timeout 1ms --json " + silent_pipe);
  BOOST_TEST(result.status == 3);
  BOOST_TEST(nlohmann::json::parse(result.out).at("atomic").is_null());
}

BOOST_AUTO_TEST_CASE(a_value_cannot_steer_the_terminal) {
  const auto result =
    run("onetrip check -", json_lines({"1 invoke read", R"(1 ok read "\u001b[2J\u009b")"}));
  BOOST_TEST(contains(result.out, R"("\u001b[2J\u009b")"));
}

} // namespace
} // namespace onetrip::test
