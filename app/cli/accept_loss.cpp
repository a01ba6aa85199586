#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"

#include <iostream>

namespace onetrip::cli {
namespace {

struct accept_loss_flags {
  client_flags client;
  std::vector<std::string> absent;
};

exit_code accept_loss(const accept_loss_flags& flags) {
  const cluster_client client{flags.client};
  or_raise(client->accept_loss(flags.absent, flags.client.timeout));
  std::cout << (flags.client.json
                  ? "{\"ok\":true}\n"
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
              }}},
            flags->client.describe()}),
    [flags] { return accept_loss(*flags); }};
}

} // namespace onetrip::cli
