// The text of --help. The manual page and the completion are read from it, and each version of
// CLI11 lays its own out anew.

#pragma once

#include "app/cli/command.hpp"

namespace onetrip::cli {

inline std::string help_row(const std::string& term, const std::string& meaning) {
  constexpr std::size_t column = 30;
  const auto left = "  " + term;
  return left
         + (left.size() < column ? std::string(column - left.size(), ' ')
                                 : '\n' + std::string(column, ' '))
         + meaning + '\n';
}

inline std::string help_option() {
  return "\nOptions:\n" + help_row("-h,--help", "Print this help message and exit");
}

inline std::string help_of(const program& whole) {
  auto text = whole.summary + "\nUsage: " + whole.name + " [OPTIONS] [SUBCOMMAND]\n" + help_option()
              + help_row("--version", "Display program version information and exit")
              + "\nSubcommands:\n";
  for (const auto& each : whole.commands)
    text += help_row(each.name, each.summary);
  return text + "\nExample:\n  " + whole.commands.front().example + '\n';
}

inline std::string help_of(const program& whole, const command& one) {
  auto usage = whole.name + ' ' + one.name + " [OPTIONS]";
  std::string positionals;
  auto options = help_option();
  for (const auto& each : one.flags) {
    const auto term = each.name + (each.placeholder.empty() ? "" : ' ' + each.placeholder);
    if (!each.name.starts_with('-')) {
      usage += each.takes_the_rest ? " --" : "";
      usage += each.is_optional ? " [" + each.name + ']' : ' ' + each.name;
      positionals += help_row(term + (each.is_optional ? "" : " REQUIRED"), each.help);
    } else if (!each.help.empty()) {
      options += help_row(term, each.help);
    }
  }
  return one.summary + "\nUsage: " + usage + '\n'
         + (positionals.empty() ? "" : "\nPositionals:\n" + positionals) + options
         + "\nExample:\n  " + one.example + '\n';
}

} // namespace onetrip::cli
