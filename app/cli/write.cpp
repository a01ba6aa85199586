// `write`, and `delete`, which writes "absent".

#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "onetrip/limits.hpp"

#include <iostream>

namespace onetrip::cli {
namespace {

struct write_flags {
  client_flags client;
  std::string name;
  std::optional<std::string> value;
};

/// One byte past the limit is enough to be refused.
std::string read_standard_input() {
  std::string bytes(max_value_bytes + 1, '\0');
  if (std::cin.read(bytes.data(), std::ssize(bytes)).bad())
    throw usage_error{"cannot read standard input"};
  bytes.resize(static_cast<std::size_t>(std::cin.gcount()));
  return bytes;
}

exit_code write_register(const write_flags& flags) {
  const cluster_client client{flags.client};
  const auto target = client->at(flags.name);
  const auto timeout = flags.client.timeout;
  if (flags.value)
    or_raise(target.write(flags.value == "-" ? read_standard_input() : *flags.value, timeout));
  else
    or_raise(target.erase(timeout));
  if (flags.client.json)
    std::cout << "{\"ok\":true}\n";
  return exit_code::done;
}

} // namespace

command write_command() {
  const auto flags = std::make_shared<write_flags>();
  return {"write", "Write a register", "onetrip write greeting hello",
          joined({{register_name_flag(flags->name),
                   {"value", "VALUE", "Any bytes up to 4 MiB; - takes them from standard input",
                    [flags](const std::string& value) { flags->value = value; }}},
                  flags->client.describe()}),
          [flags] { return write_register(*flags); }};
}

command delete_command() {
  const auto flags = std::make_shared<write_flags>();
  return {"delete", "Make a register absent", "onetrip delete greeting",
          joined({{register_name_flag(flags->name)}, flags->client.describe()}),
          [flags] { return write_register(*flags); }};
}

} // namespace onetrip::cli
