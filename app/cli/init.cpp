#include "actors/links/directory.hpp"
#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/new_cluster.hpp"
#include "app/text/quoting.hpp"
#include "onetrip/limits.hpp"

#include <iostream>

namespace onetrip::cli {
namespace {

constexpr std::uint64_t last_port = 65'535;

struct init_flags {
  cluster_file_flag file;
  cluster_plan plan;
  bool has_count = false;
};

std::vector<std::string> parse_hosts(std::string_view list) {
  std::vector<std::string> hosts;
  for (const auto each : split_list(list)) {
    const bool is_bare_ipv6 = std::ranges::count(each, ':') > 1 && !each.starts_with('[');
    const std::string host{each};
    const auto address = net::parse_address((is_bare_ipv6 ? '[' + host + ']' : host) + ":1");
    if (!address)
      throw usage_error{"it needs names or addresses with no port, such as db1,db2,10.0.0.3"};
    hosts.push_back(address->host);
  }
  if (hosts.empty() || hosts.size() > max_nodes)
    throw usage_error{"it needs 1 to " + std::to_string(max_nodes) + " hosts"};
  return hosts;
}

std::string next_step_for(const cluster_plan& plan) {
  if (plan.hosts.empty())
    return "start it with `onetrip up`";
  return std::string{"on each host, start its node with `onetrip node NAME"}
         + (plan.has_tls ? "`" : " --insecure`, since there is no TLS");
}

exit_code init(init_flags flags) {
  if (const auto hosts = flags.plan.hosts.size(); hosts > 0) {
    if (flags.has_count && flags.plan.nodes != hosts)
      throw usage_error{"--nodes: there is one node for each of --hosts"};
    flags.plan.nodes = hosts;
  }
  if (const auto fault = fault_in_name(flags.plan.name); !fault.empty())
    throw usage_error{"--name: it " + fault};
  if (flags.plan.port + flags.plan.nodes - 1 + http_port_offset > last_port)
    throw usage_error{"--port: the last node's http port would be above 65535"};
  create_cluster(flags.file.path(), flags.plan);
  std::cerr << "wrote " << text::printable(flags.file.path().string())
            << (flags.plan.has_tls ? " and its certificates" : "") << "; "
            << next_step_for(flags.plan) << '\n';
  return exit_code::done;
}

} // namespace

command init_command() {
  const auto flags = std::make_shared<init_flags>();
  auto& plan = flags->plan;
  auto count = count_flag("--nodes", "N", "Nodes", plan.nodes, 1, max_nodes);
  count.set = [flags, set = count.set](const std::string& text) {
    set(text);
    flags->has_count = true;
  };
  return {"init",
          "Write a cluster file, and certificates for it",
          "onetrip init --hosts db1,db2,db3 --tls",
          {count,
           {"--hosts", "LIST", "A node on each of these hosts (default: all on loopback)",
            [&plan](const std::string& list) { plan.hosts = parse_hosts(list); }},
           count_flag("--port", "P", "The first node's port; redis is 100 and http 200 above it",
                      plan.port, 1, last_port),
           switch_flag("--tls", "Make certificates, and use mutual TLS", plan.has_tls),
           {"--name", "NAME", "The cluster's name (default: demo and random digits)",
            [&plan](const std::string& name) { plan.name = name; }},
           flags->file.describe()},
          [flags] { return init(*flags); }};
}

} // namespace onetrip::cli
