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
  std::optional<std::string> name;
  std::optional<std::string> prefix;
};

template <class Watcher>
auto next_despite_outages(Watcher& changes, timeout_duration timeout) {
  for (bool has_warned = false;;) {
    auto result = changes.next(timeout);
    if (result)
      return std::move(*result);
    if (result.error() == errc::not_allowed)
      raise(result.error());
    const bool is_trouble = result.error() != errc::no_change;
    if (!std::exchange(has_warned, is_trouble) && is_trouble)
      warn(describe(result.error()) + "; still watching");
  }
}

/// Only the first answer must come in time. After that, it waits for a majority to return.
template <class Watcher, class Print>
exit_code follow(Watcher changes, timeout_duration timeout, const Print& print) {
  for (auto news = or_raise(changes.next(timeout));;
       news = next_despite_outages(changes, timeout)) {
    print(news);
    if (!std::cout.flush())
      return exit_code::no_answer;
  }
}

std::string value_line(const std::optional<std::string>& value) {
  return (value ? text::printable(*value) : "(absent)") + '\n';
}

exit_code watch(const watch_flags& flags) {
  if (flags.name.has_value() == flags.prefix.has_value())
    throw usage_error{"watch needs either a NAME or --prefix; see --help"};
  const cluster_client client{flags.client};
  const bool is_json = flags.client.json;
  if (flags.name)
    return follow(client->at(*flags.name).watch(), flags.client.timeout,
                  [&](const std::optional<std::string>& value) {
                    std::cout << (is_json ? register_line(*flags.name, value) : value_line(value));
                  });
  return follow(client->watch(*flags.prefix), flags.client.timeout, [&](const name_changes& news) {
    for (const auto& [name, now] : news.changes)
      std::cout << (is_json ? register_line(name, now.value, now.lifetime)
                            : text::printable(name) + '\t' + value_line(now.value));
  });
}

} // namespace

command watch_command() {
  const auto flags = std::make_shared<watch_flags>();
  flag name{"name", "NAME", "The register, unless --prefix is given",
            [flags](const std::string& text) { flags->name = text; }};
  name.is_optional = true;
  return {"watch", "Print a register's value, and then a line for each newer one",
          "onetrip watch @a/load",
          joined({{name,
                   {"--prefix", "P",
                    "Watch all names that begin with this; a line is a name, a tab and a value",
                    [flags](const std::string& text) { flags->prefix = text; }}},
                  flags->client.describe()}),
          [flags] { return watch(*flags); }};
}

} // namespace onetrip::cli
