#include "app/cli/cluster_flags.hpp"
#include "app/cli/output_file.hpp"
#include "app/cli/values.hpp"
#include "app/text/quoting.hpp"
#include "bench/commands.hpp"
#include "bench/load_driver.hpp"
#include "onetrip/limits.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <deque>
#include <iostream>

namespace onetrip::bench {
namespace {

struct load_flags {
  cli::client_flags client;
  load_settings settings;
  bool is_owned = false;
  bool is_spread = false;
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

cli::flag share_flag(std::string name, std::string help, double& target) {
  return {std::move(name), "SHARE", std::move(help),
          [&target](const std::string& text) { target = parse_share(text); }};
}

cli::flag lifetime_flag(std::string name, std::string help, std::chrono::milliseconds& target) {
  return {std::move(name), "D", std::move(help), [&target](const std::string& text) {
            const auto lifetime = cli::parse_positive_duration(text);
            target = std::chrono::floor<std::chrono::milliseconds>(lifetime);
            if (target != lifetime)
              throw cli::usage_error{"it must be whole milliseconds"};
          }};
}

void refuse_contradictions(const load_flags& flags) {
  const auto& settings = flags.settings;
  const double update_share = settings.cas_share + settings.exchange_share;
  const bool expires_together = settings.fill_lifetime.count() > 0;
  if (flags.is_spread && !flags.client.via.empty())
    throw cli::usage_error{"--spread: it does not go with --via"};
  if (update_share > 1 + 1e-9)
    throw cli::usage_error{"--cas and --exchanges: together they must be at most 1"};
  if (settings.adds && (update_share > 0 || settings.fills || settings.lifetime.count() > 0))
    throw cli::usage_error{"--add: it does not go with --cas, --exchanges, --fill or --ttl"};
  if (settings.is_disjoint && settings.keys < settings.clients)
    throw cli::usage_error{"--disjoint: it needs at least as many --keys as --clients"};
  if (expires_together && (!settings.fills || !flags.history.empty()))
    throw cli::usage_error{"--fill-ttl: it needs --fill, and does not go with --history"};
}

std::string in_milliseconds(std::chrono::nanoseconds time) {
  return fmt::format("{:.2f}", std::chrono::duration<double, std::milli>{time}.count());
}

std::string report(const load_result& result, const load_flags& flags) {
  const bool as_json = flags.client.json;
  const auto or_null = [](std::optional<std::chrono::microseconds> latency) {
    return latency ? std::to_string(latency->count()) : "null";
  };
  std::vector<std::pair<std::string_view, std::string>> figures{
    {"ops_per_second", fmt::format("{:.0f}", result.ops_per_second)},
    {"p50_us", or_null(result.p50)},
    {"p99_us", or_null(result.p99)},
    {"longest_gap_ms", in_milliseconds(result.longest_gap)},
    {"errors", std::to_string(result.errors)},
    {"outcome_unknown", std::to_string(result.outcome_unknown)},
    {"reads", std::to_string(result.reads)},
    {"writes", std::to_string(result.writes)},
    {"missed", std::to_string(result.missed)},
    {"updates", std::to_string(result.updates)},
    {"false_conditions", std::to_string(result.false_conditions)},
    {"fewest_of_client", std::to_string(result.fewest_of_client)}};
  if (flags.is_spread) {
    std::vector<std::string> gaps(result.longest_gaps.size());
    std::ranges::transform(result.longest_gaps, gaps.begin(), in_milliseconds);
    figures.emplace_back("node_gaps_ms", fmt::format("[{}]", fmt::join(gaps, ",")));
  }
  std::string text;
  for (const auto& [name, amount] : figures)
    text += as_json ? fmt::format(R"({}"{}":{})", text.empty() ? '{' : ',', name, amount)
                    : fmt::format("{:16} {}\n", name, amount);
  return as_json ? text + "}\n" : text;
}

cli::exit_code load(const load_flags& flags) {
  refuse_contradictions(flags);
  const auto config = flags.client.file.load();
  const cli::output_file history{"--history", flags.history};
  const cli::cluster_client client{config,
                                   flags.is_spread ? config.nodes.front().name : flags.client.via};
  std::vector<const cluster*> connections{&*client};
  std::deque<cluster> others;
  for (std::size_t node = 1; flags.is_spread && node < config.nodes.size(); ++node)
    connections.push_back(&others.emplace_back(
      cli::or_raise(cluster::connect(client.system(), config, {config.nodes[node].name}))));
  auto settings = flags.settings;
  settings.timeout = flags.client.timeout;
  for (const auto& node : config.nodes)
    if (flags.is_owned && (flags.client.via.empty() || flags.client.via == node.name))
      settings.owners.push_back(node.name);
  load_result result;
  const auto run = [&](std::ostream* output) {
    result = run_load(client.system(), connections, settings, output);
  };
  if (history.is_wanted())
    history.write([&](std::ostream& output) { run(&output); });
  else
    run(nullptr);
  if (result.last_error)
    cli::warn("the last error was " + describe(result.last_error));
  std::cout << report(result, flags);
  return result.successes() > 0 ? cli::exit_code::done : cli::exit_code::no_answer;
}

} // namespace

cli::command load_command() {
  const auto flags = std::make_shared<load_flags>();
  auto& settings = flags->settings;
  return {
    "load", "Put a running cluster under load, and measure its rate, latency and stalls",
    "onetrip-bench load --clients 64 --reads 0.5 --duration 10s --history load.jsonl",
    cli::joined(
      {{cli::count_flag("--clients", "C", "Operations in flight", settings.clients, 1,
                        max_load_clients),
        share_flag("--reads", "The share of reads (default 0.95)", settings.read_share),
        share_flag("--cas", "Of the rest, the share of compare-and-sets (default 0)",
                   settings.cas_share),
        share_flag("--exchanges", "Of the rest, the share of exchanges (default 0)",
                   settings.exchange_share),
        cli::switch_flag("--add", "Count: all but the reads add 1", settings.adds),
        lifetime_flag("--ttl", "Give each value this lifetime", settings.lifetime),
        cli::count_flag("--keys", "K", "Fresh names to use", settings.keys, 1, 1'000'000'000),
        cli::switch_flag("--disjoint", "Give each client its own names, so that conditions hold",
                         settings.is_disjoint),
        cli::count_flag("--value-bytes", "B", "The size of a value", settings.value_bytes, 0,
                        max_value_bytes),
        {"--duration", "D", "For how long (default 5s)",
         [&settings](const std::string& text) {
           settings.duration = cli::parse_positive_duration(text);
         }},
        {"--warm-up", "D", "Run this long before measuring (default 0s)",
         [&settings](const std::string& text) { settings.warm_up = cli::parse_duration(text); }},
        cli::count_flag("--rate", "R",
                        "Operations a second, each timed from when it was due; 0 for full speed",
                        settings.rate, 0, 100'000'000),
        cli::switch_flag("--fill", "Write each name once beforehand", settings.fills),
        lifetime_flag("--fill-ttl", "Let those values expire together, this long after the start",
                      settings.fill_lifetime),
        cli::switch_flag("--spread", "Share the clients among all nodes, with no failing over",
                         flags->is_spread),
        cli::switch_flag("--owned", "Use names that the nodes own in turn", flags->is_owned),
        cli::file_flag("--history", "Write the history as JSON Lines", flags->history)},
       flags->client.describe()}),
    [flags] { return load(*flags); }};
}

} // namespace onetrip::bench
