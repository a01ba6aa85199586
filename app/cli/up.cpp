#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/node_ports.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/child.hpp"
#include "app/service/cluster/new_cluster.hpp"
#include "app/service/cluster/service.hpp"

#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <map>

namespace onetrip::cli {
namespace {

struct up_flags {
  cluster_file_flag file;
  bool is_insecure = false;
  port_flags ports;
  /// The flags that are meant for each node, as they were given.
  std::vector<std::string> for_nodes;
};

std::string other_ports_of(const cluster_config::member& node) {
  return (node.redis.empty() ? "" : ", redis " + node.redis)
         + (node.http.empty() ? "" : ", http " + node.http);
}

/// By process id.
using children = std::map<int, std::string>;

/// The exit code, once there is no reason to go on.
std::optional<exit_code> collect_ended(children& nodes,
                                       const std::function<void(const std::string&)>& log) {
  int status = 0;
  for (int id = 0; (id = ::waitpid(-1, &status, WNOHANG)) > 0;) {
    if (!nodes.contains(id)) // inherited from a shell, through exec
      continue;
    const bool could_not_start =
      WIFEXITED(status) && WEXITSTATUS(status) == static_cast<int>(exit_code::bad_input);
    log(fmt::format("node {} {}", nodes[id], could_not_start ? "could not start" : "has ended"));
    nodes.erase(id);
    if (could_not_start)
      return exit_code::bad_input;
  }
  return nodes.empty() ? std::optional{exit_code::no_answer} : std::nullopt;
}

[[noreturn]] void run_all(const up_flags& flags) {
  const auto path = flags.file.path();
  std::error_code ignored;
  if (std::filesystem::is_other(flags.ports.password_file, ignored))
    throw usage_error{
      std::string{
        "--redis-password-file: each node reads it, so it cannot be a pipe; use a file or $"}
      + redis::password_variable};
  const bool is_new = !std::filesystem::exists(path, ignored);
  if (is_new)
    create_cluster(path, {});
  const auto config = flags.file.load();
  const signal_waiter signals{SIGHUP};
  const bool had_terminal = ::isatty(STDERR_FILENO) == 1;
  const auto log = open_log("up");
  log(fmt::format("{} {}; Ctrl-C stops all nodes", is_new ? "wrote" : "using", path.string()));
  children nodes;
  for (const auto& node : config.nodes) {
    std::vector<std::string> arguments{"node", "--cluster", path};
    if (flags.is_insecure)
      arguments.emplace_back("--insecure");
    arguments.insert(arguments.end(), flags.for_nodes.begin(), flags.for_nodes.end());
    arguments.insert(arguments.end(), {"--", node.name});
    const int id = start_child(this_program(), arguments);
    nodes[id] = node.name;
    log(fmt::format("node {} at {} is process {}{}", node.name, node.address, id,
                    other_ports_of(node)));
  }

  std::optional<exit_code> code;
  while (!code) {
    const int signal = signals.wait();
    // A terminal that has closed sends it too.
    if (signal == SIGHUP && (!had_terminal || ::isatty(STDERR_FILENO) == 1))
      for (const auto& [id, name] : nodes)
        ::kill(id, SIGHUP);
    else
      code = signal == SIGCHLD ? collect_ended(nodes, log) : exit_code::done;
  }
  for (const auto& [id, name] : nodes) {
    ::kill(id, SIGTERM);
    ::kill(id, SIGCONT); // it may have been paused
  }
  for (const auto& [id, name] : nodes)
    ::waitpid(id, nullptr, 0);
  close_log_and_exit(static_cast<int>(*code));
}

} // namespace

command up_command() {
  const auto flags = std::make_shared<up_flags>();
  command made{"up",
               "Run every node of a local cluster until Ctrl-C, after an init if need be",
               "onetrip up",
               {insecure_flag(flags->is_insecure), flags->file.describe()},
               [flags]() -> exit_code { run_all(*flags); }};
  for (auto& each : flags->ports.describe()) {
    each.set = [flags, name = each.name, check = each.set,
                is_switch = each.placeholder.empty()](const std::string& text) {
      check(text);
      flags->for_nodes.push_back(is_switch ? name : name + '=' + text);
    };
    made.flags.push_back(std::move(each));
  }
  return made;
}

} // namespace onetrip::cli
