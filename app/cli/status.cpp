#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/service/cluster/status_report.hpp"

#include <algorithm>
#include <iostream>

namespace onetrip::cli {
namespace {

exit_code show_status(const client_flags& flags) {
  const auto nodes = cluster_client {
    flags
  } -> status(flags.timeout);
  // With --via this is the one node's word, which it gives only if it is linked to a majority.
  const auto serves = [](const node_status& each) {
    return each.is_member && each.state == node_status::condition::serving;
  };
  const bool is_available = 2 * std::ranges::count_if(nodes, serves)
                            > std::ranges::count(nodes, true, &node_status::is_member);
  std::cout << (flags.json ? report::status_json : report::status_text)(nodes, is_available);
  return is_available ? exit_code::done : exit_code::no_answer;
}

} // namespace

command status_command() {
  const auto flags = std::make_shared<client_flags>();
  return {"status", "Show each node's state; exit 0 if a majority serves", "onetrip status --json",
          flags->describe(), [flags] { return show_status(*flags); }};
}

} // namespace onetrip::cli
