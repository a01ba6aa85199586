#include "tests/support/contains.hpp"
#include "tests/support/histories.hpp"
#include "tests/support/program.hpp"

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>
#include <sys/stat.h>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_cli_check)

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

BOOST_AUTO_TEST_CASE(with_knossos_a_read_of_nil_passes_in_any_state_and_nothing_else_does) {
  const std::string written = "0 :invoke :write 1\n0 :ok :write 1\n";
  const std::string read_of_nil = "1 :invoke :read nil\n1 :ok :read nil\n";
  const std::string swapped = "2 :invoke :cas [1 2]\n2 :ok :cas [1 2]\n";
  for (const auto& [log, status] :
       {std::pair{written + read_of_nil, 0},
        {written + read_of_nil + swapped + read_of_nil, 0},
        {"0 :invoke :write [:x 1]\n0 :ok :write [:x 1]\n1 :invoke :read [:x nil]\n1 :ok :read [:x "
         "nil]\n",
         0},
        {written + read_of_nil + swapped + "1 :invoke :read nil\n1 :ok :read 1\n", 1},
        {written + "2 :invoke :cas [nil 2]\n2 :ok :cas [nil 2]\n", 1},
        {written + "0 :invoke :write nil\n0 :ok :write nil\n" + swapped, 1}}) {
    BOOST_TEST(run("onetrip check -", log).status == 1, log);
    BOOST_TEST(run("onetrip check - --knossos", log).status == status, log);
  }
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

BOOST_AUTO_TEST_CASE(a_search_that_reaches_a_limit_exits_3_and_says_which) {
  for (const auto& [flag, reason] : {std::pair{"--timeout 20ms", "unknown: the time limit"},
                                     {"--max-memory 1", "unknown: the memory limit"}}) {
    const auto result = run(std::string{"onetrip check - "} + flag, tangled_history());
    BOOST_TEST(result.status == 3);
    BOOST_TEST(contains(result.out, reason));
  }
}

BOOST_AUTO_TEST_CASE(a_history_that_does_not_fit_in_memory_is_unknown) {
  const auto write = "write \"" + std::string(1U << 20U, 'a') + '"';
  const auto result = run("onetrip check - --max-memory 1", json_lines({"0 invoke " + write}));
  BOOST_TEST(result.status == 3);
  BOOST_TEST(result.out == "unknown: the memory limit was reached\n");
}

BOOST_AUTO_TEST_CASE(a_conflict_that_the_search_finds_lists_its_lines) {
  const std::string log = "0 :invoke :write [:x 1]\n0 :ok :write [:x 1]\n"
                          "1 :invoke :cas [:x [1 2]]\n1 :ok :cas [:x [1 2]]\nan aside\n"
                          "2 :invoke :cas [:x [1 3]]\n2 :ok :cas [:x [1 3]]\n";
  const auto text = run("onetrip check -", log);
  BOOST_TEST(text.status == 1);
  BOOST_TEST(contains(text.out, R"(no valid order on key ":x": the cas of 1 to 3 (line 6))"));
  BOOST_TEST(contains(text.out, "3-4    1        cas    1 to 2  ok"));
  const auto result = nlohmann::json::parse(run("onetrip check - --json", log).out);
  BOOST_TEST(result["conflicts"][0]["operations"][2].dump()
             == R"({"end_line":7,"f":"cas","line":6,"process":2,"type":"ok","value":[1,3]})");
}

BOOST_AUTO_TEST_CASE(the_benchmark_checks_what_it_generates_and_what_a_folder_holds) {
  const auto first_row = [](const std::string& flags) {
    return nlohmann::json::parse(run("onetrip-bench check --json " + flags).out).at(0);
  };
  for (const auto* flags : {"--operations 2000", "--operations 2000 --values 5"}) {
    const auto row = first_row(flags);
    BOOST_TEST(row["operations"].get<int>() == 2000);
    BOOST_TEST(row["atomic"].get<bool>());
  }
  const scratch_folder folder;
  folder.write("stale.jsonl", stale());
  BOOST_TEST(!first_row("--histories " + folder.path_of(""))["atomic"].get<bool>());
}

BOOST_AUTO_TEST_CASE(a_value_cannot_steer_the_terminal) {
  const auto result =
    run("onetrip check -", json_lines({"1 invoke read", R"(1 ok read "\u001b[2J\u009b")"}));
  BOOST_TEST(contains(result.out, R"("\u001b[2J\u009b")"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
