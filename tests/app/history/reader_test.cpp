#include "app/history/json_event.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/histories.hpp"
#include "tests/support/saved_copies.hpp"

#include <boost/test/unit_test.hpp>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <fstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_history_reader)

std::string after_an_invocation(const std::string& line) {
  return refusal(json_lines({"0 invoke write 1 x"}) + line);
}

BOOST_AUTO_TEST_CASE(a_malformed_event_names_its_line_and_cause) {
  const std::vector<std::pair<std::string, std::string>> cases{
    {R"({"process": 0, "type": "ok")", "2: not JSON at column"},
    {R"({"process": 0} trailing)", "2: not JSON at column"},
    {"[1, 2]", "2: not a JSON object"},
    {R"({"type": "ok", "f": "write"})", R"(2: the event has no "process")"},
    {R"({"process": 0, "f": "write"})", R"(2: the event has no "type")"},
    {R"({"process": 1, "type": "invoke", "f": "write"})", R"(2: the event has no "value")"},
    {R"({"process": 0, "process": 1})", R"(2: "process" is given twice)"},
    {json_lines({"0 okay write 1"}), R"(2: "type" is "okay")"},
    {json_lines({"1 invoke add 1"}), R"(2: "f" is "add")"},
    {json_lines({"1 ok write 1"}), "2: process 1 has no open operation"},
    {json_lines({"0 invoke read"}), "2: process 0 invokes an operation while that of line 1"},
    {json_lines({"0 ok read 1"}), R"(2: "f" differs)"},
    {json_lines({"0 ok write 1 y"}), R"(2: "key" differs)"},
    {json_lines({"0 ok write 2 x"}), R"(2: "value" differs)"},
    {std::string{"{}\0{}", 5}, "2: a NUL byte"},
    {std::string(100'000, '['), "2: JSON nested deeper than 64"},
    {std::string(history::max_line_bytes + 1, ' '), "2: a line longer than 32 MiB"},
  };
  for (const auto& [line, expected] : cases)
    BOOST_TEST(contains(after_an_invocation(line), expected));
}

BOOST_AUTO_TEST_CASE(an_empty_file_is_no_history) {
  BOOST_TEST(refusal("") == "0: there are no operations in it");
  BOOST_TEST(refusal("\n \n") == "0: there are no operations in it");
}

BOOST_AUTO_TEST_CASE(blank_lines_count_and_windows_marks_do_no_harm) {
  const auto events = parse("\xEF\xBB\xBF\r\n"
                            R"({"f": "read", "extra": {"f": 1}, "process": "a", "type": "invoke"})"
                            "\r\n\r\n"
                            R"({"f": "read", "value": "x", "process": "a", "type": "ok"})");
  BOOST_REQUIRE(events.operations.size() == 1U);
  BOOST_TEST(events.operations[0].invoked == 2U);
  BOOST_TEST(events.operations[0].ended == 4U);
  BOOST_TEST(events.values[events.operations[0].value] == R"("x")");
}

BOOST_AUTO_TEST_CASE(values_are_equal_by_meaning_and_never_by_rounding) {
  const std::vector<std::pair<std::string, std::string>> spellings{
    {"1.0", "1"},
    {"12e2", "1200"},
    {"-0.0", "0"},
    {"-1.50", "-1.5"},
    {"25E-3", "0.025"},
    {"1.5e40", "15e39"},
    {"100000000000000000001", "100000000000000000001"},
    {R"("\u0041\u00e9\n")", "\"A\u00e9\\n\""},
    {R"({ "b": [1.0, null], "a": true })", R"({"a":true,"b":[1,null]})"},
  };
  for (const auto& [spelling, canonical] : spellings)
    BOOST_TEST(history::canonical_json(spelling).value_or("not JSON") == canonical);
}

/// Such as `0 cas 1 2 ok; 1 read "x" 2 info`: process, f, key if any, values and outcome.
std::string operations_in(const std::string& text, const history::read_options& options = {}) {
  const auto events = parse(text, options);
  std::string result;
  for (const auto& op : events.operations) {
    result += fmt::format("{}{} {} ", result.empty() ? "" : "; ", events.processes[op.process],
                          name_of(op.f));
    if (op.key != history::symbol::null)
      result += fmt::format("{} ", events.keys[op.key]);
    if (op.f == history::function::cas)
      result += fmt::format("{} ", events.values[op.expected]);
    result += fmt::format("{} {}", events.values[op.value], name_of(op.type));
  }
  return result;
}

constexpr auto sample_operations = "0 write 1 ok; 1 cas 1 2 info; 2 read 2 ok";

std::vector<std::string> sample_in_each_format() {
  return {json_lines({"0 invoke write 1", "0 ok write 1", "1 invoke cas [1,2]",
                      R"("nemesis" info start)", "1 info cas", "2 invoke read", "2 ok read 2"}),
          R"([
  {"process": 0, "type": "invoke", "f": "write", "value": 1}, {
    "process": 0, "type": "ok", "f": "write", "value": 1, "note": "}]\""
  },
  {"process": 1, "type": "invoke", "f": "cas", "value": [1, 2]},
  {"process": 2, "type": "invoke", "f": "read"},
  {"process": 2, "type": "ok", "f": "read", "value": 2}
]
)",
          R"({:process 0, :type :invoke, :f :write, :value 1}
{:value 1 :f :write :type :ok :process 0 :time 12N}
{:process :nemesis, :type :info, :f :start, :value {"n1" #{"n2" "n3"}}}
#jepsen.history.Op{:index 3, :process 1, :type :invoke, :f :cas, :value [1 2]}
{:process 1, :type :info, :f :cas, :value :timed-out, :error {:at [(x \) "}")], :f #inst "2020"}}
{:process 2, :type :invoke, :f :read, :value nil}
{:process 2, :type :ok, :f :read, :value 2}
)",
          R"(; a comment {:process 9
(
 {:process 0 :type :invoke :f :write :value 1} ; another
 #_{:process 0 :type :fail :f :write :value 1}
 {:process 0 :type :ok :f :write
  :value 1 :note "two
lines ; ]"}
 {:process 1 :type :invoke :f :cas :value (1 2)}
 {:process 2 :type :invoke :f :read}
 {:process 2 :type :ok :f :read :value 2})
)",
          "INFO  jepsen.core - Running test with {:nodes 5}\n"
          "INFO  jepsen.util - 0\t:invoke\t:write\t1\n"
          "INFO  jepsen.util - 0   :ok     :write  1\n"
          "INFO  jepsen.util - :nemesis\t:info\t:start\t\"Cut off {:n1 #{:n2}}\"\n"
          "INFO [2020-01-01 10:00:00,001] jepsen worker 1 - jepsen.util 1\t:invoke\t:cas\t[1 2]\n"
          "WARN  jepsen.core - Process 1 indeterminate\n"
          "\tat clojure.lang.AFn.run(AFn.java:22)\n"
          "INFO  jepsen.util - 1\t:info\t:cas\t:timed-out\n"
          "2\t:invoke\t:read\tnil\n"
          "2\t:ok\t:read\t2\n"
          "{:valid? true, :op {:process 2 :type :ok :f :read :value 2}}\n"};
}

BOOST_AUTO_TEST_CASE(each_format_gives_the_same_operations_however_it_was_saved) {
  for (const auto& sample : sample_in_each_format()) {
    for (const auto& copy : saved_copies(sample))
      BOOST_TEST(operations_in(copy) == sample_operations);
    BOOST_TEST(operations_in("Run 7, Tuesday\n\n" + sample) == sample_operations);
  }
}

BOOST_AUTO_TEST_CASE(names_and_words_have_any_letter_case_but_values_keep_theirs) {
  for (const auto* text :
       {R"({"Process": 0, "TYPE": "Invoke", "F": "WRITE", "Value": "Ab"})",
        R"({:Process 0 :TYPE :Invoke :F :WRITE :Value "Ab"})", R"(0 :Invoke :WRITE "Ab")"})
    BOOST_TEST(operations_in(text) == R"(0 write "Ab" info)");
}

BOOST_AUTO_TEST_CASE(a_skipped_title_is_reported_and_a_damaged_first_event_is_no_title) {
  const auto sample = sample_in_each_format().front();
  BOOST_TEST(parse("Run 7\n" + sample).warnings.at(0) == "line 1 is skipped as a title");
  BOOST_TEST(contains(refusal(sample.substr(1)), "1: it looks like a damaged event"));
}

BOOST_AUTO_TEST_CASE(a_file_in_which_nothing_is_understood_is_no_history) {
  for (const auto* text : {"[]", "[\n]", "()", "; only this", "a,b\n1,2\n", "INFO jepsen.core - Hi",
                           "{:process :nemesis :type :info :f :start}"})
    BOOST_TEST(contains(refusal(text), "0: there are no operations in it"));
}

BOOST_AUTO_TEST_CASE(a_fault_in_any_format_names_its_line) {
  const std::string edn = "{:process 0 :type :invoke :f :write :value 1}\n";
  const std::string log = "INFO jepsen.util - 0 :invoke :write 1\n";
  const auto json = json_lines({"0 invoke write 1"});
  const std::vector<std::pair<std::string, std::string>> cases{
    {edn + edn, "2: process 0 invokes an operation while that of line 1 is open"},
    {log + log, "2: process 0 invokes an operation while that of line 1 is open"},
    {edn + "{:process 1 :type :ok :f :read :value 1}", "2: process 1 has no open operation"},
    {log + "1 :ok :read 1", "2: process 1 has no open operation"},
    {log + "0 :okay :write 1", R"(2: "type" is ":okay")"},
    {log + "1 :invoke :add 1", R"(2: "f" is ":add")"},
    {log + "1 :invoke :cas [1", "2: the value is missing or cut short"},
    {log + "0 :ok :write 1 INFO jepsen.util - 1 :invoke :read nil", "2: two events on one line"},
    {log + "0\u00A0:ok\u00A0:write 1", "2: the event has no-break spaces"},
    {"0\u00A0:invoke :read nil", "1: the event has no-break spaces"},
    {log + "1 :invoke :cas 1", R"(2: "value" is 1, not the [old new])"},
    {edn + "{:process 0\n:type :ok", "2: the event that begins here never ends"},
    {edn + "{:error \"oh\n", "2: the string that begins here never ends"},
    {edn + "{:process 0 :type}", "2: a map with a key that has no value"},
    {edn + "{:value [1}", "2: a stray }"},
    {edn + "7", "2: not an EDN map"},
    {edn + "{:value \"\xE9\"}", "2: text that is not UTF-8"},
    {"[" + edn, "1: the list that begins here never ends"},
    {"[" + json, "1: the list that begins here never ends"},
    {"[" + edn + "]\n[" + edn + "]", "3: more text after the end of the list"},
    {"[" + json + ",{\n\"process\": oops}]", "3: not JSON at column 12"},
  };
  for (const auto& [text, expected] : cases)
    BOOST_TEST(contains(refusal(text), expected));
}

BOOST_AUTO_TEST_CASE(a_log_skips_prose_and_comments_but_not_an_event_that_lost_a_colon) {
  BOOST_TEST(operations_in("0 :invoke read nil\n"
                           "WARN jepsen.db - try 3 :fail because of a timeout\n"
                           "INFO jepsen.db - :count 3 :ok 2 :fail 1\n"
                           "; 0 :ok :read 4\n"
                           "0 ok :read 5\n"
                           "1 :invoke :write \"a 2 :ok :read 1\"\n")
             == R"(0 read 5 ok; 1 write "a 2 :ok :read 1" info)");
}

BOOST_AUTO_TEST_CASE(a_log_holds_one_test_whose_report_may_quote_it) {
  const std::string run =
    "INFO jepsen.util - 0 :invoke :write 1\nINFO jepsen.util - 0 :ok :write 1\n"
    "INFO jepsen.core - Run complete, writing\n";
  const std::string report = "Not linearizable. Linearizable prefix was:\n0 :invoke :write 1\n";
  BOOST_TEST(operations_in(run + report) == "0 write 1 ok");
  BOOST_TEST(operations_in(report) == "0 write 1 info");
  BOOST_TEST(contains(refusal(run + run), "4: an event after the test ended in line 3"));
  BOOST_TEST(contains(refusal(run + report + run), "6: an event after the test ended in line 3"));
}

BOOST_AUTO_TEST_CASE(a_log_that_may_end_within_a_value_gets_a_warning) {
  const std::string log = "0 :invoke :read nil\n0 :ok :read 1";
  BOOST_TEST(contains(parse(log).warnings.at(0), "line 2 has no line break"));
  BOOST_TEST(parse(log + "\n").warnings.empty());
  BOOST_TEST(parse(log + "\nINFO jepsen.co").warnings.empty());
}

BOOST_AUTO_TEST_CASE(the_first_event_can_be_discarded_from_the_line_above) {
  BOOST_TEST(operations_in("#_\n{:process 0 :type :invoke :f :write :value 1}\n"
                           "{:process 1 :type :invoke :f :write :value 2}")
             == "1 write 2 info");
}

BOOST_AUTO_TEST_CASE(a_whole_operation_out_of_the_order_of_time_gets_a_warning) {
  const auto write = [](int process, int from, int until) {
    return fmt::format("{{:process {0} :type :invoke :f :write :value 1 :time {1}}}\n"
                       "{{:process {0} :type :ok :f :write :time {2}}}\n",
                       process, from, until);
  };
  const auto joined = parse(write(0, 10, 20) + write(1, 1, 2) + write(1, 3, 4));
  BOOST_REQUIRE(joined.warnings.size() == 1U);
  BOOST_TEST(contains(joined.warnings[0], "ends in line 4 was over before line 2"));
  BOOST_TEST(parse(write(0, 10, 20) + write(1, 19, 21)).warnings.empty());
}

BOOST_AUTO_TEST_CASE(an_event_without_a_key_among_keys_gets_a_warning) {
  BOOST_TEST(contains(parse(json_lines({"0 invoke write 1 x", "1 invoke write 2"})).warnings.at(0),
                      R"(line 2 has no "key")"));
  BOOST_TEST(parse(json_lines({"0 invoke write 1 x", "1 invoke write 2 y"})).warnings.empty());
}

BOOST_AUTO_TEST_CASE(the_initial_value_may_be_spelt_as_in_edn) {
  for (const auto* value : {"[1 2]", "{:a 1}", "#{1}", "a", ":a", "7N", "nil"}) {
    auto events = parse(fmt::format("0 :invoke :read nil\n0 :ok :read {}\n", value));
    history::set_initial(events, value);
    BOOST_TEST(events.values[events.initial] == events.values[events.operations.at(0).value]);
  }
}

/// A file that never ends: `start`, and then `piece` again and again.
class endless_text : public std::streambuf {
public:
  endless_text(std::string start, const std::string& piece) : start_(std::move(start)) {
    while (block_.size() < 65'536)
      block_ += piece;
    setg(start_.data(), start_.data(), start_.data() + start_.size());
  }

private:
  int_type underflow() override {
    setg(block_.data(), block_.data(), block_.data() + block_.size());
    return traits_type::to_int_type(block_.front());
  }

  std::string start_;
  std::string block_;
};

/// Lets the address space grow by only so much. A sanitizer has reserved terabytes already.
class memory_cap {
public:
  memory_cap() {
    constexpr rlim_t allowance = rlim_t{512} << 20U;
    rlim_t pages = 0;
    BOOST_REQUIRE(std::ifstream{"/proc/self/statm"} >> pages);
    BOOST_REQUIRE(::getrlimit(RLIMIT_AS, &before_) == 0);
    const auto bytes = pages * static_cast<rlim_t>(::getpagesize()) + allowance;
    const rlimit capped{std::min(bytes, before_.rlim_cur), before_.rlim_max};
    BOOST_REQUIRE(::setrlimit(RLIMIT_AS, &capped) == 0);
  }

  memory_cap(const memory_cap&) = delete;
  memory_cap& operator=(const memory_cap&) = delete;
  ~memory_cap() { ::setrlimit(RLIMIT_AS, &before_); }

private:
  rlimit before_{};
};

BOOST_FIXTURE_TEST_CASE(input_past_a_limit_is_refused_without_reading_on, memory_cap) {
  const std::vector<std::array<std::string, 3>> cases{
    {"", "[\n", "nested deeper than 64"},
    {"{:value ", "[\n", "nested deeper than 64"},
    {"{:value ", "#tag\n", "nested deeper than 64"},
    {"[{\"value\":", "[\n", "nested deeper than 64"},
    {"0 :invoke :write " + std::string(65, '['), "\n", "nested deeper than 64"},
    {"0 :invoke :write ", "1", "a line longer than 32 MiB"},
    {"{:value \"", std::string(999, 'a') + '\n', "an event longer than 32 MiB"},
    {"{:value [", "[]\n", "more than 1000000 items"},
  };
  for (const auto& [start, piece, expected] : cases) {
    endless_text text{start, piece};
    std::istream input{&text};
    BOOST_CHECK_EXCEPTION(
      history::read_history(input), history::format_error,
      [&wanted = expected](auto& error) { return contains(error.what(), wanted); });
  }
}

BOOST_AUTO_TEST_CASE(events_that_share_a_line_keep_their_order) {
  const auto events = parse("[{:process 0 :type :invoke :f :write :value 1} {:process 0 :type :ok "
                            ":f :write}\n{:process 0 :type :invoke :f :read}]");
  BOOST_TEST(events.operations.at(0).ended == 2U);
  BOOST_TEST(events.operations.at(1).invoked == 3U);
  BOOST_TEST(events.line_of(2) == 1U);
  BOOST_TEST(events.line_of(3) == 2U);
}

BOOST_AUTO_TEST_CASE(edn_values_are_equal_by_meaning_and_their_types_stay_apart) {
  const auto are_equal = [](const char* first, const char* second) {
    const auto events =
      parse(fmt::format("0 :invoke :write {}\n1 :invoke :write {}\n", first, second));
    return events.operations.at(0).value == events.operations.at(1).value;
  };
  BOOST_TEST(are_equal("#{1 2}", "#{2, 1}"));
  BOOST_TEST(are_equal("{:a 1 :b 2}", "{:b 2, :a 1}"));
  BOOST_TEST(are_equal("7N", "+7"));
  BOOST_TEST(!are_equal(":a", R"(":a")"));
  BOOST_TEST(!are_equal("a", R"("a")"));
  BOOST_TEST(!are_equal("#{1}", "[1]"));
  BOOST_TEST(!are_equal("#a 1", "#b 1"));
  BOOST_TEST(!are_equal("nil", R"("nil")"));
}

BOOST_AUTO_TEST_CASE(pairs_name_keys_if_a_read_or_a_compare_and_set_shows_it) {
  BOOST_TEST(operations_in("0 :invoke :write [7 1]\n1 :invoke :read [8 nil]\n1 :ok :read [8 nil]\n"
                           "1 :invoke :cas [7 [1 2]]\n1 :info :cas :timed-out")
             == "0 write 7 1 info; 1 read 8 null ok; 1 cas 7 1 2 info");
  BOOST_TEST(operations_in("0 :invoke :cas [7 [1 2]]\n1 :invoke :read nil\n1 :ok :read [7 2]")
             == "0 cas 7 1 2 info; 1 read 7 2 ok");
  BOOST_TEST(contains(refusal("0 :invoke :read [7 nil]\n0 :ok :read [8 1]"), "2: the key differs"));
  BOOST_TEST(contains(refusal("0 :invoke :read [7 nil]\n1 :invoke :write 1"),
                      R"(2: "value" is 1, not [key value])"));
}

BOOST_AUTO_TEST_CASE(other_pairs_are_values_with_a_warning_unless_the_user_says_which) {
  const std::string text = "0 :invoke :write [7 1]\n1 :invoke :read nil\n1 :ok :read [7 1]\n";
  BOOST_TEST(operations_in(text) == "0 write [7,1] info; 1 read [7,1] ok");
  BOOST_TEST(contains(parse(text).warnings.at(0), "--pairs keys"));
  BOOST_TEST(parse(text, {history::pair_meaning::values}).warnings.empty());
  BOOST_TEST(operations_in(text, {history::pair_meaning::keys})
             == "0 write 7 1 info; 1 read 7 1 ok");
  BOOST_TEST(contains(refusal("0 :invoke :read [7 1]"), "1: a read is invoked with [7,1]; pass"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
