#include "app/lab/experiment/read_classes.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip {
BOOST_AUTO_TEST_SUITE(app_lab_experiment_read_classes)

constexpr std::chrono::nanoseconds delta{10};

moment at(std::uint64_t time) {
  return {time, std::chrono::nanoseconds{time}};
}

/// Of a read, given one write from 100 to 104.
std::string_view class_of(std::uint64_t from, std::uint64_t until,
                          operation_outcome write = operation_outcome::completed) {
  run_record record;
  record.operations.push_back({{}, operation_kind::write, write, {}, at(100), at(104)});
  return name_of(read_classifier{record, delta}(
    {{}, operation_kind::read, operation_outcome::completed, {}, at(from), at(until)}));
}

BOOST_AUTO_TEST_CASE(a_read_is_free_only_before_a_write_or_over_one_delay_after_its_start) {
  BOOST_TEST(class_of(80, 99) == "write-latency-free");
  BOOST_TEST(class_of(80, 101) == "beside a write");
  BOOST_TEST(class_of(110, 120) == "beside a write");
  BOOST_TEST(class_of(111, 120) == "write-latency-free");
}

BOOST_AUTO_TEST_CASE(a_crashed_write_that_began_too_late_to_show_earns_no_looser_bound) {
  BOOST_TEST(class_of(89, 110, operation_outcome::unknown) == "beside a write");
  BOOST_TEST(class_of(90, 110, operation_outcome::unknown)
             == "beside a write whose writer crashed");
}

BOOST_AUTO_TEST_CASE(no_read_after_a_crashed_write_is_free) {
  BOOST_TEST(class_of(80, 99, operation_outcome::unknown) == "write-latency-free");
  BOOST_TEST(class_of(500, 520, operation_outcome::unknown)
             == "beside a write whose writer crashed");
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip
