#include "onetrip/node.hpp"

#include "actors/process/lean_system.hpp"
#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/node_ports.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/service.hpp"

#include <thread>

namespace onetrip::cli {
namespace {

struct node_flags {
  cluster_file_flag file;
  std::string name;
  node_options options;
  port_flags ports;
};

/// So that a node can move with no other's restart. A pipe can be read only once.
[[noreturn]] void follow_file(const std::filesystem::path& path, const cluster_config& first,
                              const node& running,
                              const std::function<void(const std::string&)>& log) {
  const auto addresses_in = [](const cluster_config& config) {
    std::string text = config.name;
    for (const auto& each : config.nodes)
      text.append(" ").append(each.name).append(" ").append(each.address);
    return text;
  };
  for (auto seen = addresses_in(first);;) {
    std::this_thread::sleep_for(std::chrono::seconds{1});
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored))
      continue;
    const auto config = cluster_config::load(path);
    const auto now = config ? addresses_in(*config) : describe(config.error());
    if (std::exchange(seen, now) == now)
      continue;
    const auto taken = config ? running.set_addresses(*config) : write_result{config.error()};
    log(taken ? "took the addresses of the changed cluster file"
              : "ignores the changed cluster file: " + describe(taken.error()));
  }
}

[[noreturn]] void serve(node_flags flags) {
  if (flags.options.is_in_memory && !flags.options.data.empty())
    throw usage_error{"--data: it does not go with --memory"};
  const auto config = flags.file.load();
  const signal_waiter signals;
  raise_descriptor_limit();
  const auto log = flags.options.log = open_log(flags.name);
  taken_ports taken{flags.ports, config, flags.name, flags.options.is_insecure};
  lean_system actors;
  const auto running = or_raise(node::start(actors.system, config, flags.name, flags.options));
  const serving_ports ports{std::move(taken), actors.system, running, config};
  log(flags.options.is_in_memory ? "started, with no store" : "started");
  std::thread{[&] {
    log("exiting: " + running.wait());
    close_log_and_exit(
      static_cast<int>(running.is_removed() ? exit_code::done : exit_code::no_answer));
  }}.detach();
  std::thread{[&] { follow_file(flags.file.path(), config, running, log); }}.detach();
  while (signals.wait() == SIGCHLD) {
  }
  // To its peers and clients a stop is a crash, which they are built for.
  log("stopping");
  close_log_and_exit(static_cast<int>(exit_code::done));
}

} // namespace

command node_command() {
  const auto flags = std::make_shared<node_flags>();
  command made{
    "node",
    "Run one node of a cluster",
    "onetrip node a --data /var/lib/onetrip/a",
    {{"name", "NAME", "Its name in the cluster file",
      [flags](const std::string& name) { flags->name = name; }},
     {"--data", "DIR",
      "The folder of its store (default: X-data/NAME beside the cluster file X.toml)",
      [flags](const std::string& folder) {
        if (folder.empty())
          throw usage_error{"it needs a folder"};
        flags->options.data = folder;
      }},
     switch_flag("--memory", "Keep no store; each start then rebuilds from the others",
                 flags->options.is_in_memory),
     switch_flag("--join", "On an empty folder, found no cluster and wait for `reconfigure`",
                 flags->options.is_joining),
     {"--listen", "ADDR", "Listen here, and not at its address in the file",
      [flags](const std::string& text) { flags->options.listen = parse_address(text).spelling(); }},
     insecure_flag(flags->options.is_insecure),
     flags->file.describe()},
    [flags]() -> exit_code { serve(*flags); }};
  std::ranges::move(flags->ports.describe(), std::back_inserter(made.flags));
  return made;
}

} // namespace onetrip::cli
