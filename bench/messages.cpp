#include "actors/protocol/algorithms.hpp"
#include "app/cli/output_file.hpp"
#include "app/cli/progress.hpp"
#include "app/cli/values.hpp"
#include "bench/commands.hpp"
#include "bench/cost_report.hpp"
#include "onetrip/limits.hpp"

#include <iostream>
#include <set>

namespace onetrip::bench {
namespace {

struct messages_flags {
  std::set<std::uint64_t> nodes{3, 5, 9, 17, 33, 65, 129};
  cost_settings settings;
  std::string csv;
  std::string html;
  bool json = false;
};

std::set<std::uint64_t> parse_sizes(std::string_view list) {
  std::set<std::uint64_t> sizes;
  for (const auto size : cli::split_list(list))
    sizes.insert(cli::parse_count(size, 1, max_processes));
  return sizes;
}

cost_table measure_all(const messages_flags& flags) {
  cli::progress meter{"messages"};
  cost_table costs{flags.settings, {}};
  std::size_t done = 0;
  for (const auto which : all_algorithms) {
    auto& rows = costs.rows.emplace_back();
    for (const auto nodes : flags.nodes) {
      meter.show_share(done++, all_algorithms.size() * flags.nodes.size());
      rows.push_back(measure_costs(which, nodes, flags.settings));
    }
  }
  return costs;
}

cli::exit_code measure_and_report(const messages_flags& flags) {
  const cli::output_file csv{"--csv", flags.csv};
  const cli::output_file html{"--html", flags.html};
  html.keep_apart_from(flags.csv);
  const auto costs = measure_all(flags);
  std::cout << (flags.json ? costs_json(costs) : costs_text(costs)) << std::flush;
  csv.write([&](std::ostream& output) { output << costs_csv(costs); });
  html.write([&](std::ostream& output) { output << costs_page(costs); });
  return cli::exit_code::done;
}

} // namespace

cli::command messages_command() {
  const auto flags = std::make_shared<messages_flags>();
  auto& settings = flags->settings;
  return {
    "messages",
    "Count the messages, bytes and time of a write and a read, for all five algorithms",
    "onetrip-bench messages --nodes 3,5,9 --csv costs.csv --html costs.html",
    {{"--nodes", "N,...", "The sizes (default 3,5,9,17,33,65,129)",
      [flags](const std::string& list) { flags->nodes = parse_sizes(list); }},
     cli::count_flag("--operations", "K", "Writes and reads to time, each", settings.operations, 1,
                     100'000),
     cli::count_flag("--value-bytes", "B", "The size of a value", settings.value_bytes, 1, 65'536),
     {"--delay", "D", "Δ, for the times with a link delay (default 5ms)",
      [&settings](const std::string& text) {
        settings.delay = cli::parse_positive_duration(text);
      }},
     cli::file_flag("--csv", "Write the table as CSV", flags->csv),
     cli::file_flag("--html", "Write log-log plots as one web page", flags->html),
     cli::json_flag(flags->json)},
    [flags] { return measure_and_report(*flags); }};
}

} // namespace onetrip::bench
