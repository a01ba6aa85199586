#include "actors/process/lean_system.hpp"
#include "actors/protocol/algorithms.hpp"
#include "actors/supervisor/supervisor.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/experiment_flags.hpp"
#include "app/cli/experiment_output.hpp"
#include "app/cli/progress.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/child.hpp"

#include <sys/wait.h>

namespace onetrip::cli {
namespace {

struct run_flags {
  experiment_flags experiment;
  std::uint64_t threads = 1;
  bool has_own_processes = false;
  std::vector<net::address> workers;
  std::string tls;
  output_flags output;
};

void check_hosts(const run_flags& flags) {
  if (flags.has_own_processes && !flags.workers.empty())
    throw usage_error{"--processes: it does not go with --workers"};
  if (!flags.has_own_processes && flags.workers.empty() && !flags.tls.empty())
    throw usage_error{"--tls: it needs --processes or --workers"};
  if ((flags.has_own_processes || !flags.workers.empty())
      && flags.experiment.processes() > max_hosted_processes)
    throw usage_error{"--nodes: at most " + std::to_string(max_hosted_processes)
                      + " with --processes or --workers"};
}

std::optional<remote_hosts> hosts_for(const run_flags& flags) {
  if (!flags.has_own_processes && flags.workers.empty())
    return std::nullopt;
  remote_hosts hosts{flags.workers, !flags.has_own_processes,
                     net::load_tls(flags.tls, net::client_identity)};
  stop_collecting_children();
  const std::string loopback = "127.0.0.1";
  while (flags.has_own_processes && hosts.addresses.size() < flags.experiment.processes())
    hosts.addresses.push_back({loopback, start_host(loopback, flags.tls, false)});
  return hosts;
}

run_record run_one(const experiment& setup, bool is_traced, const run_flags& flags) {
  progress meter{std::string{name_of(setup.options.algorithm)}};
  const auto show = [&](std::uint64_t begun) {
    meter.show_share(begun, setup.writes + setup.reads);
  };
  const auto hosts = hosts_for(flags);
  lean_system actors{flags.threads};
  auto record =
    supervise(actors.system, setup, {.traces_messages = is_traced, .on_progress = show}, hosts);
  if (flags.has_own_processes)
    ::wait(nullptr); // as they are not collected, this returns when the last has ended
  return record;
}

exit_code run(const run_flags& flags) {
  const auto experiments = flags.experiment.experiments();
  check_hosts(flags);
  experiment_output output{flags.output, flags.experiment.places.source};
  for (const auto& setup : experiments) {
    auto record = run_one(setup, output.wants_trace(), flags);
    auto result = summarise(setup, record);
    output.add(std::move(result), std::move(record));
  }
  return output.finish("onetrip run");
}

} // namespace

command run_command() {
  const auto flags = std::make_shared<run_flags>();
  return {
    "run", "Run an experiment on real CAF actors, and check its history",
    "onetrip run --algorithm all --delay 5ms --crash 0@write-sends=26",
    joined({flags->experiment.describe(),
            {count_flag("--threads", "T", "Threads that run the actors", flags->threads, 1, 256),
             switch_flag("--processes", "An operating-system process for each actor, over TCP",
                         flags->has_own_processes),
             {"--workers", "ADDR,...", "Run the actors under `onetrip worker` on these hosts",
              [flags](const std::string& list) {
                for (const auto address : split_list(list))
                  flags->workers.push_back(parse_address(address));
              }},
             tls_flag(flags->tls)},
            flags->output.describe()}),
    [flags] { return run(*flags); }};
}

} // namespace onetrip::cli
