// Conditions, counters, lifetimes and watches on a prefix.

#include "app/service/cluster/import_file.hpp"
#include "app/service/cluster/register_line.hpp"
#include "tests/app/cli/commanded_cluster.hpp"
#include "tests/support/contains.hpp"

#include <boost/test/unit_test.hpp>

#include <sstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_cli_updates)

using namespace std::chrono_literals;

std::optional<std::chrono::milliseconds> lifetime_in(const std::string& line) {
  std::istringstream input{line};
  std::optional<std::chrono::milliseconds> left;
  read_import_file(input, {},
                   [&](const named_value& found, entry_place) { left = found.lifetime; });
  return left;
}

bool has_nearly(const std::string& line, std::chrono::milliseconds lifetime) {
  const auto left = lifetime_in(line);
  return left && *left <= lifetime + 1s && *left > lifetime - 10min;
}

BOOST_FIXTURE_TEST_CASE(a_false_condition_exits_1_and_shows_what_it_found, commanded_cluster) {
  BOOST_TEST(contains(client("write x 1 --if 0").err, "x is absent"));
  BOOST_TEST(client("delete x --if 0 --json").out
             == "{\"ok\":false,\"name\":\"x\",\"value\":null}\n");
  BOOST_TEST(client("write x 1 --if-absent --json").out == "{\"ok\":true}\n");
  for (const auto* command : {"write x 2 --if-absent", "write x 2 --if 0", "delete x --if 0"}) {
    const auto result = client(command + std::string{" --json"});
    BOOST_TEST(result.status == 1);
    BOOST_TEST(result.out == "{\"ok\":false,\"name\":\"x\",\"value\":\"1\"}\n");
    BOOST_TEST(contains(result.err, "x holds '1'"));
  }
  BOOST_TEST(client("write x - --if 1", "").status == 0);
  BOOST_TEST(client("write x two --if=").status == 0);
  BOOST_TEST(client("delete x --if two").status == 0);
  BOOST_TEST(client("read x").status == 1);
}

BOOST_FIXTURE_TEST_CASE(a_lifetime_is_shown_replaced_and_runs_out, commanded_cluster) {
  BOOST_TEST(client("write x 1 --ttl 7d").status == 0);
  BOOST_TEST(client("add x").out == "2\n");
  BOOST_TEST(has_nearly(client("read x --json").out, 7 * 24h));
  BOOST_TEST(client("write x 3 --if 2 --ttl 1.5h").status == 0);
  BOOST_TEST(has_nearly(client("read x --json").out, 90min));
  BOOST_TEST(client("write x 4 --if 3").status == 0);
  BOOST_TEST(client("read x --json").out == "{\"name\":\"x\",\"value\":\"4\"}\n");
  BOOST_TEST(client("write x 5 --ttl 20ms").status == 0);
  wait_until([&] { return client("read x").status == 1; });
}

BOOST_FIXTURE_TEST_CASE(a_counter_adds_or_says_why_not, commanded_cluster) {
  BOOST_TEST(client("add n").out == "1\n");
  BOOST_TEST(client("add n -6").out == "-5\n");
  BOOST_TEST(client("add n +7 --json").out == "{\"ok\":true,\"name\":\"n\",\"value\":\"2\"}\n");
  const auto overflow = client("add n 9223372036854775807");
  BOOST_TEST((overflow.status == 1 && contains(overflow.err, "would not fit")), overflow.err);
  BOOST_TEST(client("read n").out == "2\n");
  BOOST_TEST(client("write n two").status == 0);
  const auto word = client("add n");
  BOOST_TEST((word.status == 1 && contains(word.err, "not a number")), word.err);
}

BOOST_AUTO_TEST_CASE(bad_usage_exits_2_and_names_the_cause) {
  const std::vector<std::pair<std::string, std::string>> cases{
    {"write x 1 --ttl 0s", "--ttl"},
    {"write x 1 --ttl 5", "with a unit"},
    {"write x 1 --ttl 400000d", "1000 years"},
    {"write x 1 --if 0 --if-absent", "does not go with"},
    {"add x 1.5", "not a whole number"},
    {"add x 9223372036854775808", "fits 64 bits"},
    {"watch", "either a NAME or --prefix"},
    {"watch x --prefix y", "either a NAME or --prefix"},
    {"lock x true", "needs -- and then COMMAND"},
    {"lock x --", "needs -- and then COMMAND"},
    {"lock -- true", "name is required"},
    {"lock x --ttl 999ms -- true", "from 1s"},
    {"lock onetrip/fence -- true", "cannot be a lock"}};
  for (const auto& [arguments, cause] : cases) {
    const auto result = run("onetrip " + arguments);
    BOOST_TEST((result.status == 2 && contains(result.err, cause)),
               arguments << ": " << result.err);
  }
}

BOOST_AUTO_TEST_CASE(a_watch_on_a_prefix_goes_on_through_an_outage) {
  commanded_cluster single{1};
  single.start(0, ""); // on a disk
  BOOST_TEST(single.client("write app/a -", "one\ttab").status == 0);
  const background text{single.line("watch --prefix app/")};
  const background json{single.line("watch --prefix app/ --json")};
  text.wait_for_output("app/a\tone\\u0009tab\n");
  json.wait_for_output("{\"name\":\"app/a\",\"value\":\"one\\ttab\"}\n");
  single.start(0, "");
  BOOST_TEST(single.client("write other 1").status == 0);
  BOOST_TEST(single.client("write app/b 2 --ttl 1h").status == 0);
  json.wait_for_output(R"({"name":"app/b","value":"2","ttl_ms":)");
  BOOST_TEST(single.client("write app/a 3 --ttl 1ms").status == 0);
  json.wait_for_output("{\"name\":\"app/a\",\"value\":null}\n");
  BOOST_TEST(!contains(text.wait_for_output("app/a\t(absent)\n"), "other"));
}

BOOST_FIXTURE_TEST_CASE(an_export_keeps_lifetimes, commanded_cluster) {
  const std::string lasting = "{\"name\":\"a\",\"value\":\"1\"}\n";
  BOOST_TEST(client("import -", R"({"name":"a","value":"1","ttl_ms":null})").status == 0);
  BOOST_TEST(client("write b 2 --ttl 30d").status == 0);
  const commanded_cluster single{1};
  BOOST_TEST(single.client("import -", client("export").out).out == "Registers written: 2\n");
  BOOST_TEST(single.client("export a").out == lasting);
  BOOST_TEST(has_nearly(single.client("export b").out, 30 * 24h));
}

BOOST_AUTO_TEST_CASE(an_import_raises_the_fence_and_never_lowers_it) {
  commanded_cluster single{1};
  for (const auto& [imported, expected] : {std::pair{"9", "9\n"}, {"10", "10\n"}, {"9", "10\n"}}) {
    const auto line = fmt::format(R"({{"name":"onetrip/fence","value":"{}"}})", imported);
    BOOST_TEST(single.client("import -", line).out == "Registers written: 1\n");
    BOOST_TEST(single.client("read onetrip/fence").out == expected);
  }
}

BOOST_AUTO_TEST_CASE(a_value_in_its_last_moment_can_still_be_imported) {
  BOOST_TEST((lifetime_in(register_line("x", "1", 0ms)) == 1ms));
}

BOOST_AUTO_TEST_CASE(a_bad_lifetime_names_its_line_and_nothing_is_written) {
  const commanded_cluster single{1};
  for (const std::string rest :
       {R"("1","ttl_ms":0)", R"("1","ttl_ms":-1)", R"("1","ttl_ms":1.5)", R"("1","ttl_ms":"5")",
        R"("1","ttl_ms":[5])", R"("1","ttl_ms":true)", R"("1","ttl_ms":18446744073709551615)",
        R"("1","ttl_ms":5,"ttl_ms":5)", R"("1","ttl":5)", R"(null,"ttl_ms":5)"}) {
    const auto result = single.client(
      "import -", "{\"name\":\"a\",\"value\":\"1\"}\n{\"name\":\"b\",\"value\":" + rest + '}');
    BOOST_TEST(result.status == 2);
    BOOST_TEST((contains(result.err, "line 2") && contains(result.err, "ttl_ms")), result.err);
  }
  BOOST_TEST(single.client("list").out.empty());
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
