#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/register_line.hpp"
#include "app/text/quoting.hpp"

#include <iostream>

namespace onetrip::cli {
namespace {

struct watch_flags {
  client_flags client;
  std::string name;
};

/// Only the first value must come in time. After that, it waits for a majority to return.
std::optional<std::string> next_value(watcher& changes, timeout_duration timeout) {
  for (bool has_warned = false;;) {
    auto result = changes.next(timeout);
    if (result)
      return std::move(*result);
    const bool is_trouble = result.error() != errc::no_change;
    if (!std::exchange(has_warned, is_trouble) && is_trouble)
      warn(describe(result.error()) + "; still watching");
  }
}

exit_code watch(const watch_flags& flags) {
  const cluster_client client{flags.client};
  auto changes = client->at(flags.name).watch();
  for (auto value = or_raise(changes.next(flags.client.timeout));;
       value = next_value(changes, flags.client.timeout)) {
    if (flags.client.json)
      std::cout << register_line(flags.name, value);
    else
      std::cout << (value ? text::printable(*value) : "(absent)") << '\n';
    if (!std::cout.flush())
      return exit_code::no_answer;
  }
}

} // namespace

command watch_command() {
  const auto flags = std::make_shared<watch_flags>();
  return {"watch", "Print a register's value, and then a line for each newer one",
          "onetrip watch @a/load",
          joined({{register_name_flag(flags->name)}, flags->client.describe()}),
          [flags] { return watch(*flags); }};
}

} // namespace onetrip::cli
