#include "app/cli/output_file.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/child.hpp"
#include "app/text/durations.hpp"
#include "bench/commands.hpp"
#include "bench/etcd/comparison_report.hpp"

#include <iostream>

namespace onetrip::bench {
namespace {

struct etcd_flags {
  comparison_setup setup;
  std::vector<scenario> plans = pick_scenarios("headline");
  std::string etcd_client;
  bool lists = false;
  bool json = false;
  std::string json_file;
  std::string html;
};

/// Only those that the loads need.
absences find_programs(const etcd_flags& flags, comparison_setup& setup) {
  const auto is_against = [&](rival which) {
    return std::ranges::count(flags.plans, which, &scenario::against) > 0;
  };
  auto& programs = setup.programs;
  programs.bench = this_program();
  const auto build = std::filesystem::path{programs.bench}.parent_path();
  programs.onetrip = find_program(build / "onetrip", "`./dev build` makes it");
  programs.redis = find_program("redis-server", "Debian's redis-server has it");
  programs.curl = find_program("curl", "Debian's curl has it");
  if (is_against(rival::redis))
    programs.redis_client = find_program("redis-benchmark", "Debian's redis-tools has it");
  if (setup.is_without_rivals)
    return {};
  if (is_against(rival::etcd)) {
    programs.etcd_client =
      find_program(flags.etcd_client.empty() ? (build / "etcd-load").string() : flags.etcd_client,
                   "`./dev etcd` builds it, or see --etcd-client");
    programs.etcd = find_program("etcd", "Debian's etcd-server has it");
  }
  if (!is_against(rival::zookeeper))
    return {};
  // It takes Java and has one row, so the rest goes on without it.
  try {
    programs.java =
      std::filesystem::absolute(find_program("java", "Debian's default-jre-headless has it"));
    programs.env = find_program("env", "Debian's coreutils has it");
    if (!std::filesystem::exists(zookeeper_jar))
      return {{rival::zookeeper, std::string{"there is no "} + zookeeper_jar
                                   + "; Debian's libzookeeper-java has it"}};
    programs.zookeeper_client = find_program(build / "zookeeper-load", "`./dev etcd` builds it");
  } catch (const cli::usage_error& error) {
    return {{rival::zookeeper, error.what()}};
  }
  return {};
}

cli::exit_code judge_histories(const comparison& result) {
  auto code = cli::exit_code::done;
  for (const auto& load : result.loads)
    for (const auto& run : load.ours)
      if (run.history && run.history->is_atomic != true)
        code = cli::worse_of(code, run.history->is_atomic ? cli::exit_code::definite_no
                                                          : cli::exit_code::no_answer);
  return code;
}

cli::exit_code compare_and_report(const etcd_flags& flags) {
  if (flags.lists) {
    std::cout << scenario_list();
    return cli::exit_code::done;
  }
  const cli::output_file json_file{"--json-file", flags.json_file};
  const cli::output_file html{"--html", flags.html};
  html.keep_apart_from(flags.json_file);
  auto setup = flags.setup;
  const auto absent = find_programs(flags, setup);
  const auto result = run_comparison(setup, absent, flags.plans);
  std::cout << (flags.json ? comparison_json(result) : comparison_text(result)) << std::flush;
  json_file.write([&](std::ostream& output) { output << comparison_json(result); });
  html.write([&](std::ostream& output) { output << comparison_page(result); });
  return judge_histories(result);
}

std::chrono::nanoseconds parse_duration_within(const std::string& text,
                                               std::chrono::nanoseconds least,
                                               std::chrono::nanoseconds most) {
  const auto duration = cli::parse_duration(text);
  if (duration < least || duration > most)
    throw cli::usage_error{"it must be from " + text::spell_duration(least) + " to "
                           + text::spell_duration(most)};
  return duration;
}

} // namespace

cli::command etcd_command() {
  using namespace std::chrono_literals;
  const auto flags = std::make_shared<etcd_flags>();
  auto& setup = flags->setup;
  return {
    "etcd",
    "Run the same loads on onetrip and on etcd, ZooKeeper or Redis, each on new nodes on loopback",
    "onetrip-bench etcd --loads headline,links --html etcd.html",
    {{"--loads", "NAME,...", "Loads or groups of them (default headline)",
      [flags](const std::string& list) { flags->plans = pick_scenarios(list); }},
     cli::switch_flag("--list", "Only list the loads and groups", flags->lists),
     cli::count_flag("--repetitions", "R", "Runs of each load", setup.repetitions, 1, 100),
     {"--duration", "D", "The measured part of a run; at least 3s for stalls (default 2s)",
      [&setup](const std::string& text) {
        setup.duration = parse_duration_within(text, 100ms, 10min);
      }},
     {"--link-delay", "D", "One way on a slow link between nodes (default 10ms)",
      [&setup](const std::string& text) {
        setup.link_delay = parse_duration_within(text, 0ms, 100ms);
      }},
     {"--folder", "DIR", "A folder on the disk to use (default /var/tmp)",
      [&setup](const std::string& folder) {
        if (folder.empty())
          throw cli::usage_error{"it needs a folder"};
        setup.folder = folder;
      }},
     cli::switch_flag("--without-etcd", "Measure only onetrip, with no rival",
                      setup.is_without_rivals),
     cli::switch_flag("--etcd-spread", "Use all of etcd's nodes in turn, and not only its leader",
                      setup.spreads_etcd_clients),
     cli::count_flag("--etcd-connections", "K", "Connections to each etcd node",
                     setup.etcd_connections, 1, 512),
     cli::file_flag("--etcd-client", "The load program (default: etcd-load beside this one)",
                    flags->etcd_client),
     cli::file_flag("--json-file", "Write the JSON, with every run", flags->json_file),
     cli::file_flag("--html", "Write plots and the tables as one web page", flags->html),
     cli::json_flag(flags->json)},
    [flags] { return compare_and_report(*flags); }};
}

} // namespace onetrip::bench
