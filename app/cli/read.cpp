#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/register_line.hpp"
#include "app/text/quoting.hpp"

#include <iostream>

namespace onetrip::cli {
namespace {

struct read_flags {
  client_flags client;
  std::string name;
  bool is_raw = false;
};

exit_code read_register(const read_flags& flags) {
  if (flags.is_raw && flags.client.json)
    throw usage_error{"--raw: it does not go with --json"};
  const cluster_client client{flags.client};
  const auto found = or_raise(client->at(flags.name).look(flags.client.timeout));
  const auto& value = found.value;
  if (flags.client.json)
    std::cout << register_line(flags.name, value, found.lifetime);
  else if (value)
    std::cout << *value << (flags.is_raw ? "" : "\n");
  else
    std::cerr << "onetrip: " << text::shown(flags.name) << " is absent\n";
  return value ? exit_code::done : exit_code::definite_no;
}

} // namespace

command read_command() {
  const auto flags = std::make_shared<read_flags>();
  return {"read", "Print a register's value; exit 1 if it is absent", "onetrip read greeting",
          joined({{register_name_flag(flags->name),
                   switch_flag("--raw", "Leave out the newline", flags->is_raw)},
                  flags->client.describe()}),
          [flags] { return read_register(*flags); }};
}

} // namespace onetrip::cli
