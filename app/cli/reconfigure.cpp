#include "actors/text/joined.hpp"
#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "app/text/quoting.hpp"

#include <nlohmann/json.hpp>

#include <iostream>

namespace onetrip::cli {
namespace {

struct reconfigure_flags {
  client_file_flags file;
  reconfigure_options options;
  bool cancels = false;
  bool json = false;
};

exit_code cancel_change(const cluster& nodes, const reconfigure_flags& flags) {
  const bool was_under_way = or_raise(nodes.cancel_reconfiguration(flags.options));
  if (flags.json)
    std::cout << nlohmann::ordered_json{{"ok", true}, {"was_under_way", was_under_way}} << '\n';
  else if (!was_under_way)
    std::cout << "No change is under way.\n";
  else
    std::cout << (flags.options.is_dry_run ? "A change is under way. Nothing was changed.\n"
                                           : "The change is called off.\n");
  return exit_code::done;
}

void show_change(const member_change& change, const reconfigure_flags& flags) {
  const std::vector<std::pair<const char*, const std::vector<std::string>&>> lists{
    {"joining", change.joining},
    {"leaving", change.leaving},
    {"staying", change.staying},
    {"moving", change.moving},
    {"unreachable", change.unreachable}};
  if (!change.unreachable.empty())
    warn("no answer from " + onetrip::joined(change.unreachable)
         + "; each counts as a failed node until it is up, and a new one then needs all others to "
           "rebuild");
  if (flags.json) {
    nlohmann::ordered_json result{{"ok", true}};
    for (const auto& [word, names] : lists)
      result[word] = names;
    std::cout << result.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
    return;
  }
  for (const auto& [word, names] : lists)
    if (!names.empty())
      std::cout << word << ": " << text::printable(onetrip::joined(names)) << '\n';
  if (flags.options.is_dry_run)
    std::cout << "Nothing was changed.\n";
  else
    std::cout << "The members are those of the file."
              << (change.leaving.empty() ? "\n" : " Those who left can be switched off.\n");
}

exit_code reconfigure(reconfigure_flags flags) {
  if (flags.cancels && !flags.options.remove.empty())
    throw usage_error{"--remove: it does not go with --cancel"};
  const cluster_client client{flags.file.load(), ""};
  flags.options.progress = [](const std::string& line) {
    std::cerr << text::printable(line) << '\n';
  };
  if (flags.cancels)
    return cancel_change(*client, flags);
  show_change(or_raise(client->reconfigure(flags.options)), flags);
  return exit_code::done;
}

} // namespace

command reconfigure_command() {
  const auto flags = std::make_shared<reconfigure_flags>();
  auto& options = flags->options;
  return {
    "reconfigure", "Make the running cluster's members those of the cluster file",
    "onetrip reconfigure --remove c",
    joined(
      {{{"--remove", "NODE", "A member that the file no longer names; repeat it for each",
         [&options](const std::string& name) { options.remove.push_back(name); }, true},
        {"--from", "ADDR", "A running member, if the file names none",
         [&options](const std::string& text) { options.from = parse_address(text).spelling(); }},
        switch_flag("--dry-run", "Only check the change, and show it", options.is_dry_run),
        switch_flag("--cancel", "Call off the change that is under way", flags->cancels)},
       flags->file.describe(),
       {{"--timeout", "D", "Give up after this long without progress (default 30s)",
         [&options](const std::string& text) { options.timeout = parse_positive_duration(text); }},
        json_flag(flags->json)}}),
    [flags] { return reconfigure(*flags); }};
}

} // namespace onetrip::cli
