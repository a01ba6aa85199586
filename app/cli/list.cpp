// `list`, and `export`, which reads each name that is listed.

#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/output_file.hpp"
#include "app/cli/progress.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/register_line.hpp"
#include "app/text/quoting.hpp"
#include "onetrip/limits.hpp"

#include <sys/stat.h>

#include <iostream>

namespace onetrip::cli {
namespace {

struct list_flags {
  client_flags client;
  std::string prefix;
  std::string after;
  std::uint64_t limit = any_count;
  std::string output;
};

/// One timeout covers all the pages that have only deleted names.
name_page next_names(const cluster& registers, list_options options, timeout_duration timeout) {
  using clock = std::chrono::steady_clock;
  const auto time_left = [&, start = clock::now()] { return timeout - (clock::now() - start); };
  auto page = or_raise(registers.list(options, timeout));
  while (page.names.empty() && page.next) {
    options.after = *page.next;
    const auto left = time_left();
    auto next = left.count() > 0 ? std::optional{registers.list(options, left)} : std::nullopt;
    if (!next || (!*next && time_left().count() <= 0))
      throw std::runtime_error{"the timeout passed among deleted names, after '"
                               + text::excerpt(options.after) + "'"};
    page = or_raise(std::move(*next));
  }
  return page;
}

void for_each_page(const cluster& registers, const list_flags& flags,
                   const std::function<void(std::vector<std::string>)>& visit) {
  list_options options{flags.prefix, flags.after};
  for (auto left = flags.limit; left > 0;) {
    options.limit = std::min<std::uint64_t>(left, max_page_names);
    auto page = next_names(registers, options, flags.client.timeout);
    left -= page.names.size();
    visit(std::move(page.names));
    if (!page.next)
      return;
    options.after = *page.next;
  }
}

exit_code list_names(const list_flags& flags) {
  const cluster_client client{flags.client};
  for_each_page(*client, flags, [&](const std::vector<std::string>& names) {
    for (const auto& name : names)
      std::cout << (flags.client.json ? name_line(name) : text::printable(name) + '\n');
  });
  return exit_code::done;
}

/// Nodes of release 0.1.0 cannot be asked for lifetimes, and while there is one, there are none.
std::vector<reading> readings_of(const cluster& registers, const std::vector<std::string>& names,
                                 timeout_duration timeout) {
  auto found = registers.look_in_order(names, timeout);
  if (found || found.error() != errc::needs_upgrade)
    return or_raise(std::move(found));
  std::vector<reading> readings;
  for (auto& value : or_raise(registers.read_in_order(names, timeout)))
    readings.push_back({std::move(value)});
  return readings;
}

void export_to(std::ostream& out, const cluster& registers, const list_flags& flags) {
  progress meter{"export"};
  std::uint64_t count = 0;
  for_each_page(registers, flags, [&](std::vector<std::string> names) {
    while (!names.empty() && out) {
      const auto values = readings_of(registers, names, flags.client.timeout);
      for (std::size_t index = 0; index < values.size(); ++index)
        if (values[index].value)
          out << register_line(names[index], values[index].value, values[index].lifetime);
      names.erase(names.begin(), names.begin() + std::ssize(values));
      meter.show_count(count += values.size(), "registers");
    }
  });
}

exit_code export_registers(const list_flags& flags) {
  ::umask(S_IRWXG | S_IRWXO); // as private as the stores
  const output_file file{"--output", flags.output};
  file.keep_apart_from(flags.client.file.path());
  const cluster_client client{flags.client};
  if (file.is_wanted())
    file.write([&](std::ostream& out) { export_to(out, *client, flags); });
  else
    export_to(std::cout, *client, flags);
  return exit_code::done;
}

flag prefix_flag(std::string& target) {
  flag prefix{"prefix", "PREFIX", "Only names that begin with this",
              [&target](const std::string& text) { target = text; }};
  prefix.is_optional = true;
  return prefix;
}

} // namespace

command list_command() {
  const auto flags = std::make_shared<list_flags>();
  return {"list", "List the names that hold a value, in the order of their bytes",
          "onetrip list config/ --limit 100",
          joined({{prefix_flag(flags->prefix),
                   {"--after", "NAME", "Begin after this name, such as the last of a page",
                    [flags](const std::string& name) { flags->after = name; }},
                   {"--limit", "K", "At most this many names",
                    [flags](const std::string& text) {
                      flags->limit = parse_count(text, 1, any_count);
                    }}},
                  flags->client.describe()}),
          [flags] { return list_names(*flags); }};
}

command export_command() {
  const auto flags = std::make_shared<list_flags>();
  return {
    "export", "Write all registers as JSON Lines; each is read atomically, but it is no snapshot",
    "onetrip export --output backup.jsonl",
    joined({{prefix_flag(flags->prefix),
             file_flag("--output", "Replace this file once the export is whole", flags->output)},
            flags->client.describe()}),
    [flags] { return export_registers(*flags); }};
}

} // namespace onetrip::cli
