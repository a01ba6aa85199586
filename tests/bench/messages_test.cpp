#include "tests/support/contains.hpp"
#include "tests/support/program.hpp"

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

#include <cmath>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(bench_messages)

constexpr auto quick = "onetrip-bench messages --operations 2 --delay 1ms ";

BOOST_AUTO_TEST_CASE(the_csv_has_the_counts_of_real_actors) {
  const scratch_folder folder;
  BOOST_TEST(run(quick + ("--nodes 1,3,5,9 --csv " + folder.path_of("csv"))).status == 0);
  const auto csv = folder.read("csv");
  BOOST_TEST(csv.starts_with("algorithm,nodes,messages_per_write,messages_per_read,"));
  for (const auto* row : {"abd,1,0,0,", "abd,3,4,8,", "abd,9,16,32,", "abd-fast,5,8,8,",
                          "figure1,3,6,4,", "figure2,5,20,8,", "cumulative,9,72,16,"})
    BOOST_TEST(contains(csv, '\n' + std::string{row}));
}

BOOST_AUTO_TEST_CASE(exponents_shares_and_bytes_follow_from_the_counts,
                     *boost::unit_test::tolerance(1e-9)) {
  const auto result =
    nlohmann::json::parse(run(quick + std::string{"--nodes 5,9 --value-bytes 1000 --json"}).out);
  const auto figure = [&](const std::string& algorithm, const std::string& field) {
    for (const auto& row : result["rows"])
      if (row["algorithm"] == algorithm && row["nodes"] == 5)
        return row.at(field);
    throw std::out_of_range{algorithm};
  };
  BOOST_TEST(result["exponents"][3]["write"].get<double>()
             == std::log(72.0 / 20) / std::log(9.0 / 5));
  BOOST_TEST(figure("figure2", "break_even_read_share").get<double>() == 3.0 / 5);
  BOOST_TEST(figure("figure2", "break_even_read_share_abd_fast").is_null());
  BOOST_TEST(figure("figure2", "bytes_per_write").get<int>() / 1000 == 20);
  BOOST_TEST(figure("figure2", "bytes_per_read").get<int>() / 1000 == 4);
  BOOST_TEST(figure("cumulative", "bytes_per_read").get<int>() / 1000 == 0);
  BOOST_TEST(figure("abd", "read_delays").get<double>() >= 4.0);
}

BOOST_AUTO_TEST_CASE(a_bad_list_of_sizes_names_the_flag) {
  for (const std::string list : {"3,,5", "3,", "0", "2000", "three"}) {
    const auto result = run("onetrip-bench messages --nodes " + list);
    BOOST_TEST(result.status == 2);
    BOOST_TEST(contains(result.err, "--nodes"));
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
