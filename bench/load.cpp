#include "app/cli/cluster_flags.hpp"
#include "app/cli/output_file.hpp"
#include "app/cli/values.hpp"
#include "app/text/quoting.hpp"
#include "bench/commands.hpp"
#include "bench/load_driver.hpp"
#include "onetrip/limits.hpp"

#include <fmt/core.h>

#include <charconv>
#include <iostream>

namespace onetrip::bench {
namespace {

struct load_flags {
  cli::client_flags client;
  load_settings settings;
  bool is_owned = false;
  std::string history;
};

double parse_share(std::string_view text) {
  double share = -1;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), share);
  if (error != std::errc{} || end != text.end() || !(share >= 0 && share <= 1))
    throw cli::usage_error{"'" + text::excerpt(text)
                           + "' is not a share from 0 to 1, such as 0.95"};
  return share;
}

std::string percentile(const load_result& result, std::uint64_t percent) {
  std::uint64_t so_far = 0;
  for (const auto& [microseconds, count] : result.latencies) {
    so_far += count;
    if (100 * so_far >= percent * (result.reads + result.writes))
      return std::to_string(microseconds);
  }
  return "null";
}

std::string report(const load_result& result, bool as_json) {
  std::uint64_t errors = 0;
  for (const auto& [code, count] : result.errors)
    errors += count;
  const auto unknown = result.errors.find(errc::outcome_unknown);
  const std::vector<std::pair<std::string_view, std::string>> figures{
    {"ops_per_second", fmt::format("{:.0f}", static_cast<double>(result.reads + result.writes)
                                               / result.elapsed.count())},
    {"p50_us", percentile(result, 50)},
    {"p99_us", percentile(result, 99)},
    {"longest_gap_ms",
     fmt::format("{:.2f}", std::chrono::duration<double, std::milli>{result.longest_gap}.count())},
    {"errors", std::to_string(errors)},
    {"outcome_unknown", std::to_string(unknown != result.errors.end() ? unknown->second : 0)},
    {"reads", std::to_string(result.reads)},
    {"writes", std::to_string(result.writes)}};
  std::string text;
  for (const auto& [name, amount] : figures)
    text += as_json ? fmt::format(R"({}"{}":{})", text.empty() ? '{' : ',', name, amount)
                    : fmt::format("{:16} {}\n", name, amount);
  return as_json ? text + "}\n" : text;
}

cli::exit_code load(const load_flags& flags) {
  const auto config = flags.client.file.load();
  const cli::output_file history{"--history", flags.history};
  const cli::cluster_client client{config, flags.client.via};
  auto settings = flags.settings;
  settings.timeout = flags.client.timeout;
  for (const auto& node : config.nodes)
    if (flags.is_owned && (flags.client.via.empty() || flags.client.via == node.name))
      settings.owners.push_back(node.name);
  load_result result;
  const auto run = [&](std::ostream* output) {
    result = run_load(client.system(), *client, settings, output);
  };
  if (history.is_wanted())
    history.write([&](std::ostream& output) { run(&output); });
  else
    run(nullptr);
  if (!result.last_error.empty())
    cli::warn("the last error was " + result.last_error);
  std::cout << report(result, flags.client.json);
  return result.reads + result.writes > 0 ? cli::exit_code::done : cli::exit_code::no_answer;
}

} // namespace

cli::command load_command() {
  const auto flags = std::make_shared<load_flags>();
  auto& settings = flags->settings;
  return {
    "load", "Put a running cluster under load, and measure its rate, latency and stalls",
    "onetrip-bench load --clients 64 --reads 0.5 --duration 10s --history load.jsonl",
    cli::joined(
      {{cli::count_flag("--clients", "C", "Operations in flight", settings.clients, 1, 10'000),
        {"--reads", "SHARE", "The share of reads (default 0.95)",
         [&settings](const std::string& text) { settings.read_share = parse_share(text); }},
        cli::count_flag("--keys", "K", "Fresh names to use", settings.keys, 1, 1'000'000'000),
        cli::count_flag("--value-bytes", "B", "The size of a value", settings.value_bytes, 0,
                        max_value_bytes),
        {"--duration", "D", "For how long (default 5s)",
         [&settings](const std::string& text) {
           settings.duration = cli::parse_positive_duration(text);
         }},
        cli::switch_flag("--owned", "Use names that the nodes own in turn", flags->is_owned),
        cli::file_flag("--history", "Write the history as JSON Lines", flags->history)},
       flags->client.describe()}),
    [flags] { return load(*flags); }};
}

} // namespace onetrip::bench
