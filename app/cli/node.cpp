#include "onetrip/node.hpp"

#include "actors/process/lean_system.hpp"
#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/node_reload.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/service.hpp"
#include "app/text/quoting.hpp"

#include <thread>

namespace onetrip::cli {
namespace {

struct node_flags {
  cluster_file_flag file;
  std::string name;
  node_options options;
  port_flags ports;
  tls_files tls;
};

/// The main thread's way to pass time. It ends the program if it is told to.
class node_signals {
public:
  void pause(const net::log_sink& log) {
    const int signal = signals_.wait_for(std::chrono::seconds{1});
    wants_reload_ |= signal == SIGHUP;
    if (signal == SIGUSR1 || signal == SIGUSR2)
      log("ignores SIGUSR1 and SIGUSR2; SIGHUP reloads");
    if (signal != SIGINT && signal != SIGTERM)
      return;
    // To its peers and clients a stop is a crash, which they are built for.
    log("stopping");
    close_log_and_exit(static_cast<int>(exit_code::done));
  }

  bool take_wish_to_reload() { return std::exchange(wants_reload_, false); }

private:
  signal_waiter signals_{SIGHUP, SIGUSR1, SIGUSR2};
  bool wants_reload_ = false;
};

[[noreturn]] void serve(node_flags flags) {
  auto& options = flags.options;
  if (options.is_in_memory && !options.data.empty())
    throw usage_error{"--data: it does not go with --memory"};
  auto config = flags.file.load();
  config.tls_files = flags.tls;
  node_signals signals;
  raise_descriptor_limit();
  const auto log = options.log = open_log(flags.name);

  std::string last_cause;
  const net::patience keeps_waiting = options.keeps_waiting = [&](const std::string& cause) {
    if (std::exchange(last_cause, cause) != cause) {
      log("waits: " + cause);
      tell_service_manager("STATUS=waits: " + text::printable(cause));
    }
    signals.pause(log);
    return true;
  };
  node_ports ports{flags.ports, config, flags.name, options};
  options.max_connections = ports.connections_for_node();
  options.keeps_waiting = [&](const std::string& cause) {
    ports.show_start("waits: " + cause);
    return keeps_waiting(cause);
  };
  lean_system actors;
  const auto running = or_raise(node::start(actors.system, config, flags.name, options));
  const std::unique_ptr<node_ports, void (*)(node_ports*)> stop_first{
    &ports, [](node_ports* serving) { serving->stop(); }};
  ports.serve(actors.system, running, config);
  log(options.is_in_memory ? "started, with no store" : "started");
  tell_service_manager("READY=1\nSTATUS=started");

  std::thread{[&] {
    log("exiting: " + running.wait());
    close_log_and_exit(
      static_cast<int>(running.is_removed() ? exit_code::done : exit_code::no_answer));
  }}.detach();
  for (node_reload files{flags.file.path(), config, flags.name, running, ports, log};;
       signals.pause(log)) {
    if (signals.take_wish_to_reload())
      files.reload();
    else
      files.follow_file();
  }
}

flag listen_flag(std::string name, const std::string& port, std::string& target) {
  return {std::move(name), "ADDR", "Listen here, and not at its `" + port + "` in the file",
          [&target](const std::string& text) { target = parse_address(text).spelling(); }};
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
     listen_flag("--listen", "address", flags->options.listen),
     listen_flag("--redis-listen", "redis", flags->ports.redis_listen),
     listen_flag("--http-listen", "http", flags->ports.http_listen),
     insecure_flag(flags->options.is_insecure),
     flags->file.describe()},
    [flags]() -> exit_code { serve(*flags); }};
  made.flags = joined({made.flags, tls_file_flags(flags->tls, false), flags->ports.describe()});
  return made;
}

} // namespace onetrip::cli
