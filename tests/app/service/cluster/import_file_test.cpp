#include "app/service/cluster/import_file.hpp"
#include "app/service/cluster/register_line.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/saved_copies.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <boost/test/unit_test.hpp>

#include <sstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_service_cluster_import_file)

using text_pairs = std::vector<std::pair<std::string, std::string>>;

/// As our own lines, and then the warnings; or else the refusal.
std::string imported(const std::string& file, const import_options& options = {}) {
  std::istringstream input{file};
  std::string lines;
  const auto add = [&](const named_value& next, entry_place) {
    lines += register_line(next.name, next.value, next.lifetime);
  };
  try {
    for (const auto& warning : read_import_file(input, options, add))
      lines += "warning: " + warning + '\n';
  } catch (const bad_entry_file& error) {
    return "refused at " + error.place.text() + ": " + error.what();
  }
  return lines;
}

std::string etcd_reply(const std::string& keys, const std::string& rest = "") {
  return R"({"header":{"cluster_id":11463628392037908749,"revision":8},"kvs":[)" + keys + ']' + rest
         + "}\n";
}

const std::string own_lines = R"({"name":"a/","value":""}
{"name":"a/é","value_base64":"Af8="}
)";
const std::string own_list = R"([{"value":"","name":"a/"},{"name":"a/é","value_base64":"Af8="}])";
const std::string from_etcd = etcd_reply(
  R"({"key":"YS8=","create_revision":2,"mod_revision":2,"version":1},)"
  R"({"key":"YS/DqQ==","create_revision":3,"mod_revision":4,"version":2,"value":"Af8="})",
  R"(,"count":2)");
const std::string from_consul =
  R"([{"key":"a/","flags":0,"value":""},{"key":"a/\u00e9","flags":0,"value":"Af8="}])";

BOOST_AUTO_TEST_CASE(each_format_gives_the_same_in_any_layout_and_encoding) {
  for (const auto& file : {own_lines, own_list, from_etcd, from_consul}) {
    const auto spread =
      boost::replace_all_copy(boost::replace_all_copy(file, ",", ",\n\t"), "{", "{\n");
    for (const auto& layout : {file, spread})
      for (const auto& copy : saved_copies(layout))
        BOOST_TEST(imported(copy) == own_lines);
  }
  BOOST_TEST(imported(from_etcd + "\xEF\xBB\xBF" + from_consul + own_list)
             == own_lines + own_lines + own_lines);
}

BOOST_AUTO_TEST_CASE(a_list_or_a_reply_that_is_cut_anywhere_is_refused) {
  for (const auto& file : {own_list, from_etcd, from_consul})
    for (std::size_t size = 1; size <= file.find_last_of("]}"); ++size)
      BOOST_TEST(contains(imported(file.substr(0, size)), "cut short"), file.substr(0, size));
}

BOOST_AUTO_TEST_CASE(an_empty_export_has_no_registers) {
  for (const auto* file : {"", "\n", "[]\n", R"({"header":{"revision":1}})",
                           R"({"header":{},"kvs":null,"more":false,"count":0})"})
    BOOST_TEST(imported(file) == "", file);
}

BOOST_AUTO_TEST_CASE(only_our_own_null_deletes) {
  BOOST_TEST(imported(R"([{"name":"x","value":null},{"key":"y","flags":0,"value":null}])")
             == register_line("x", std::nullopt) + register_line("y", ""));
  BOOST_TEST(imported(etcd_reply(R"({"key":"AP8="})"), {.takes_empty_values = true})
             == register_line({"\0\xff", 2}, ""));
}

BOOST_AUTO_TEST_CASE(all_that_is_not_carried_over_gets_one_warning) {
  const auto leased = etcd_reply(R"({"key":"eA==","value":"MQ==","lease":5532288041968511242},)"
                                 R"({"key":"eQ==","lease":"7"},{"key":"eg==","lease":0})");
  for (const auto& [file, warning] : text_pairs{
         {leased, "--lease-ttl D: 'x' and 1 more"},
         {etcd_reply(R"({"key":"eA==","value":"MQ=="})", R"(,"more":true,"count":5)"), "--limit"},
         {R"({"header":{},"count":5})", "more keys than it gave"},
         {R"([{"key":"x","flags":18446744073709551615,"value":""}])", "flags are left out: 'x'"},
         {R"([{"key":"x","flags":0,"value":"","namespace":"n"}])", "namespaces"},
         {R"([{"key":"x\ufffd","flags":0,"value":""}])", "not UTF-8"}}) {
    const auto said = imported(file);
    BOOST_TEST((contains(said, warning) && said.find("warning: ") == said.rfind("warning: ")
                && !contains(said, "refused")),
               said);
  }
  constexpr std::chrono::seconds term{9};
  BOOST_TEST(imported(leased, {.lease_lifetime = term})
             == register_line("x", "1", term) + register_line("y", "", term)
                  + register_line("z", ""));
}

BOOST_AUTO_TEST_CASE(what_could_be_misread_is_refused_with_its_place) {
  std::string many_keys = "{";
  for (int key = 0; key < 33; ++key)
    many_keys += '"' + std::to_string(key) + "\":0,";
  for (const auto& [file, cause] : text_pairs{
         {from_etcd + etcd_reply(R"({"key":"eA=="})"), "line 2: no key of this reply has a value"},
         {etcd_reply(R"({"key":"eA=="},{"key":"x"})"), R"(line 1, entry 2: "key" is not base64)"},
         {etcd_reply(R"({"value":"eA=="})"), R"("key" is not base64)"},
         {etcd_reply(R"({"key":"eA==","kvs":[{}]})"), R"(unknown key "kvs")"},
         {etcd_reply(R"("eA==")"), "must be an object"},
         {R"({"header":{},"kvs":{"key":"eA=="}})", "must be a list"},
         {R"({"header":{},"deleted":1})", R"(unknown key "deleted")"},
         {"app/a\nhello\n", "(etcdctl needs -w json): app/a"},
         {R"([{"key":"x","value":"test"}])", R"(with "flags")"},
         {R"([{"key":"x","flags":0,"value":"not base64"}])", "is not base64"},
         {R"([{"key":7,"flags":0,"value":""}])", "must be a string"},
         {R"([{"Key":"x","Flags":0,"Value":null}])", "consul kv export"},
         {"[\n" + own_lines + ']', "line 3: it is not JSON"},
         {"[[]]", "must be an object"},
         {"\n\nnull", "line 3: each entry must be an object"},
         {"{\"name\":\"\xff\",\"value\":\"\"}", "UTF-8"},
         {many_keys, "at most 32 keys"},
         {R"({"header":)" + std::string(17, '['), "16 deep"}}) {
    const auto said = imported(file);
    BOOST_TEST((said.starts_with("refused") && contains(said, cause)), cause << ": " << said);
  }
}

BOOST_AUTO_TEST_CASE(the_limit_is_on_an_entry_and_not_on_etcds_one_line) {
  std::string keys;
  for (int key = 0; key < 50; ++key)
    keys += R"({"key":"eA=="},)";
  // The string has no end, so only a limit that acts within it can be the cause.
  std::istringstream input{R"({"kvs":[)" + keys + R"({"key":")" + std::string(100, 'A')};
  int taken = 0;
  const auto count = [&](const nlohmann::json&, entry_place) { ++taken; };
  BOOST_CHECK_EXCEPTION(read_json_entries(input, {100, count, "kvs", count}), bad_entry_file,
                        [](const bad_entry_file& error) {
                          return error.place.number == 51 && contains(error.what(), "100 bytes");
                        });
  BOOST_TEST(taken == 50);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
