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
};

exit_code init(const init_flags& flags) {
  if (const auto fault = fault_in_name(flags.plan.name); !fault.empty())
    throw usage_error{"--name: it " + fault};
  if (flags.plan.port + flags.plan.nodes - 1 + http_port_offset > last_port)
    throw usage_error{"--port: the last node's http port would be above 65535"};
  create_cluster(flags.file.path(), flags.plan);
  std::cerr << "wrote " << text::printable(flags.file.path().string())
            << (flags.plan.has_tls ? " and its certificates" : "")
            << "; start it with `onetrip up`\n";
  return exit_code::done;
}

} // namespace

command init_command() {
  const auto flags = std::make_shared<init_flags>();
  auto& plan = flags->plan;
  return {"init",
          "Write a cluster file for nodes on loopback",
          "onetrip init --nodes 5 --tls",
          {count_flag("--nodes", "N", "Nodes", plan.nodes, 1, max_nodes),
           count_flag("--port", "P", "The first node's port; redis is 100 and http 200 above it",
                      plan.port, 1, last_port),
           switch_flag("--tls", "Make certificates, and use mutual TLS", plan.has_tls),
           {"--name", "NAME", "The cluster's name (default: demo and random digits)",
            [&plan](const std::string& name) { plan.name = name; }},
           flags->file.describe()},
          [flags] { return init(*flags); }};
}

} // namespace onetrip::cli
