#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/status_report.hpp"

#include <iostream>

namespace onetrip::cli {
namespace {

struct accept_loss_flags {
  client_flags client;
  std::vector<std::string> absent;
  bool is_dry_run = false;
};

exit_code accept_loss(const accept_loss_flags& flags) {
  const cluster_client client{flags.client};
  auto nodes = client->status(flags.client.timeout);
  std::erase_if(nodes, [](const node_status& each) { return !each.is_member; });
  if (!flags.client.json)
    std::cout << report::loss_plan_text(nodes) << std::flush;
  if (!flags.is_dry_run)
    or_raise(client->accept_loss(flags.absent, flags.client.timeout));
  if (flags.client.json)
    std::cout << report::loss_plan_json(nodes);
  else
    std::cout << (flags.is_dry_run
                    ? "Nothing was changed.\n"
                    : "The loss is accepted. `onetrip status` shows when the cluster serves.\n");
  return exit_code::done;
}

} // namespace

command accept_loss_command() {
  const auto flags = std::make_shared<accept_loss_flags>();
  return {
    "accept-loss", "Go on with the stores that are left, though acknowledged writes may be gone",
    "onetrip accept-loss --absent c",
    joined({{{"--absent", "NODE,...", "Retire these nodes' stores; they can return only empty",
              [flags](const std::string& list) {
                for (const auto name : split_list(list))
                  flags->absent.emplace_back(name);
              }},
             switch_flag("--dry-run", "Only show which stores it would keep and retire",
                         flags->is_dry_run)},
            flags->client.describe()}),
    [flags] { return accept_loss(*flags); }};
}

} // namespace onetrip::cli
