// `write`, and `delete`, which writes "absent".

#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/register_line.hpp"
#include "app/text/quoting.hpp"
#include "onetrip/limits.hpp"

#include <iostream>

namespace onetrip::cli {
namespace {

struct write_flags {
  client_flags client;
  std::string name;
  std::optional<std::string> value;
  std::optional<std::chrono::milliseconds> lifetime;
  std::optional<std::string> expected;
  bool expects_absence = false;
};

/// One byte past the limit is enough to be refused.
std::string read_standard_input() {
  std::string bytes(max_value_bytes + 1, '\0');
  if (std::cin.read(bytes.data(), std::ssize(bytes)).bad())
    throw usage_error{"cannot read standard input"};
  bytes.resize(static_cast<std::size_t>(std::cin.gcount()));
  return bytes;
}

void write_on_condition(const named_client& target, std::optional<std::string> value,
                        const write_flags& flags) {
  update wanted{update::if_value{flags.expected}, update::set_value{std::move(value)},
                update::no_lifetime{}};
  if (flags.lifetime)
    wanted.lifetime = update::live_for{*flags.lifetime};
  const auto done = or_raise(target.apply(std::move(wanted), flags.client.timeout));
  if (done.is_applied)
    return;
  const auto& found = done.found.value;
  if (flags.client.json)
    std::cout << outcome_line(false, flags.name, found, done.found.lifetime);
  throw coded_error{exit_code::definite_no,
                    "the condition is false: " + text::excerpt(flags.name)
                      + (found ? " holds '" + text::excerpt(*found) + "'" : " is absent")};
}

exit_code write_register(const write_flags& flags) {
  if (flags.expected && flags.expects_absence)
    throw usage_error{"--if: it does not go with --if-absent"};
  const cluster_client client{flags.client};
  const auto target = client->at(flags.name);
  const auto timeout = flags.client.timeout;
  auto value = flags.value == "-" ? read_standard_input() : flags.value;
  if (flags.expected || flags.expects_absence)
    write_on_condition(target, std::move(value), flags);
  else if (!value)
    or_raise(target.erase(timeout));
  else if (flags.lifetime)
    or_raise(target.write_for(std::move(*value), *flags.lifetime, timeout));
  else
    or_raise(target.write(std::move(*value), timeout));
  if (flags.client.json)
    std::cout << "{\"ok\":true}\n";
  return exit_code::done;
}

flag condition_flag(std::optional<std::string>& target) {
  return {"--if", "VALUE", "Only if it holds this value; else exit 1",
          [&target](const std::string& value) { target = value; }};
}

} // namespace

command write_command() {
  const auto flags = std::make_shared<write_flags>();
  return {"write", "Write a register", "onetrip write greeting hello",
          joined({{register_name_flag(flags->name),
                   {"value", "VALUE", "Any bytes up to 4 MiB; - takes them from standard input",
                    [flags](const std::string& value) { flags->value = value; }},
                   {"--ttl", "D", "Let the value expire after this long, such as 30s, 12h or 7d",
                    [flags](const std::string& text) { flags->lifetime = parse_lifetime(text); }},
                   condition_flag(flags->expected),
                   switch_flag("--if-absent", "Only if it is absent; else exit 1",
                               flags->expects_absence)},
                  flags->client.describe()}),
          [flags] { return write_register(*flags); }};
}

command delete_command() {
  const auto flags = std::make_shared<write_flags>();
  return {"delete", "Make a register absent", "onetrip delete greeting",
          joined({{register_name_flag(flags->name), condition_flag(flags->expected)},
                  flags->client.describe()}),
          [flags] { return write_register(*flags); }};
}

} // namespace onetrip::cli
