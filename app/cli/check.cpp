#include "app/cli/commands.hpp"
#include "app/cli/output_file.hpp"
#include "app/cli/time_limit.hpp"
#include "app/cli/values.hpp"
#include "app/history/reader.hpp"
#include "app/report/history_diagram.hpp"
#include "app/report/verdict_report.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <iostream>

namespace onetrip::cli {
namespace {

struct check_flags {
  std::string file;
  std::optional<std::string> initial;
  std::optional<std::chrono::nanoseconds> timeout;
  std::string html;
  bool json = false;
};

history::history read_file(const std::string& path) {
  const bool is_standard_input = path == "-";
  std::ifstream file;
  if (!is_standard_input) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored))
      throw usage_error{path + ": it is a folder"};
    file.open(path, std::ios::binary);
    if (!file)
      throw usage_error{path + ": " + std::generic_category().message(errno)};
  }
  try {
    return history::read_history(is_standard_input ? std::cin : file);
  } catch (const history::format_error& error) {
    throw usage_error{fmt::format("{}{}: {}", is_standard_input ? "standard input" : path,
                                  error.line() > 0 ? fmt::format(", line {}", error.line()) : "",
                                  error.what())};
  }
}

exit_code check(const check_flags& flags) {
  const output_file html{"--html", flags.html};
  html.keep_apart_from(flags.file);
  const auto render = flags.json ? report::verdict_json : report::verdict_text;
  std::optional<time_limit> limit;
  if (flags.timeout) {
    history::verdict unknown;
    unknown.why_unknown = "the time limit was reached";
    limit.emplace(*flags.timeout, render({}, unknown));
  }
  auto events = read_file(flags.file);
  if (flags.initial)
    history::set_initial(events, *flags.initial);
  const auto verdict = history::check(events);
  limit.reset();

  std::cout << render(events, verdict) << std::flush;
  html.write([&](std::ostream& page) {
    page << report::diagram_page("onetrip check " + flags.file,
                                 report::verdict_text(events, verdict),
                                 report::diagrams_of(events, verdict));
  });
  if (!verdict.atomic)
    return exit_code::no_answer;
  return *verdict.atomic ? exit_code::done : exit_code::definite_no;
}

} // namespace

command check_command() {
  const auto flags = std::make_shared<check_flags>();
  return {"check",
          "Decide whether a history of reads and writes is atomic",
          "onetrip run --history run.jsonl && onetrip check run.jsonl",
          {file_flag("file", "Jepsen's events as JSON Lines; - is standard input", flags->file),
           {"--initial", "VALUE", "What each key holds at first (default: absent)",
            [flags](const std::string& word) { flags->initial = word; }},
           {"--timeout", "D", "Say \"unknown\" after this long (default: no limit)",
            [flags](const std::string& text) { flags->timeout = parse_duration(text); }},
           file_flag("--html", "Draw the conflict on one web page", flags->html),
           json_flag(flags->json)},
          [flags] { return check(*flags); }};
}

} // namespace onetrip::cli
