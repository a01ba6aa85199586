#include "app/cli/commands.hpp"
#include "app/cli/input_file.hpp"
#include "app/cli/output_file.hpp"
#include "app/cli/time_limit.hpp"
#include "app/cli/values.hpp"
#include "app/history/reader.hpp"
#include "app/lab/report/history_diagram.hpp"
#include "app/lab/report/verdict_report.hpp"

#include <filesystem>
#include <iostream>

namespace onetrip::cli {
namespace {

struct check_flags {
  std::string file;
  std::optional<std::string> initial;
  std::optional<std::chrono::nanoseconds> timeout;
  std::uint64_t mebibytes = history::search_limits{}.bytes >> 20U;
  history::pair_meaning pairs = history::pair_meaning::detect;
  bool is_knossos = false;
  std::string html;
  bool json = false;
};

history::pair_meaning parse_pair_meaning(const std::string& word) {
  if (word != "keys" && word != "values")
    throw usage_error{"expected keys or values"};
  return word == "keys" ? history::pair_meaning::keys : history::pair_meaning::values;
}

history::history read_file(const std::string& path, const history::read_options& options) {
  input_file input{path};
  try {
    return history::read_history(input.stream(), options);
  } catch (const history::format_error& error) {
    throw usage_error{error.in_file(input.name())};
  }
}

history::verdict unknown_because(std::string_view reason) {
  history::verdict result;
  result.why_unknown = reason;
  return result;
}

/// Fills `events`, unless memory runs out first.
history::verdict read_and_judge(const check_flags& flags, const auto& render,
                                history::history& events) try {
  history::search_limits limits{.bytes = flags.mebibytes << 20U};
  const auto too_late = unknown_because(history::time_limit_reached);
  std::optional<time_limit> watchdog;
  if (flags.timeout) {
    limits.deadline = std::chrono::steady_clock::now() + *flags.timeout;
    watchdog.emplace(*flags.timeout, render(events, too_late));
  }
  // The other half is for growing buffers, and then for the check.
  events = read_file(flags.file, {flags.pairs, limits.bytes / 2});
  events.null_reads_pass = flags.is_knossos;
  if (flags.initial)
    history::set_initial(events, *flags.initial);
  // The search keeps the deadline itself, so that a conflict that it has found is not lost. It gets
  // a moment to say so; only the sorting of a huge history takes longer.
  if (flags.timeout)
    watchdog.emplace(limits.deadline - std::chrono::steady_clock::now()
                       + std::chrono::milliseconds{500},
                     render(events, too_late));
  for (const auto& warning : events.warnings)
    warn(warning);
  return history::check(events, limits);
} catch (const std::bad_alloc&) {
  return unknown_because(history::memory_limit_reached);
}

exit_code check(const check_flags& flags) {
  const output_file html{"--html", flags.html};
  html.keep_apart_from(flags.file);
  const auto render = flags.json ? report::verdict_json : report::verdict_text;
  history::history events;
  const auto verdict = read_and_judge(flags, render, events);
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
          "Decide whether a register's history is atomic",
          "onetrip run --history run.jsonl && onetrip check run.jsonl",
          {file_flag("file", "Jepsen's events as JSON, EDN or a text log; - is standard input",
                     flags->file),
           {"--initial", "VALUE", "What each key holds at first (default: absent)",
            [flags](const std::string& word) { flags->initial = word; }},
           {"--timeout", "D", "Say \"unknown\" after this long (default: no limit)",
            [flags](const std::string& text) { flags->timeout = parse_duration(text); }},
           count_flag("--max-memory", "MIB", "Say \"unknown\" at this many MiB", flags->mebibytes,
                      1, 1U << 20U),
           {"--pairs", "keys|values",
            "Whether [a b] is [key value] or one value (default: as the reads show)",
            [flags](const std::string& word) { flags->pairs = parse_pair_meaning(word); }},
           switch_flag("--knossos", "Let a read of nil pass in any state, as Jepsen's checker does",
                       flags->is_knossos),
           file_flag("--html", "Draw the conflict on one web page", flags->html),
           json_flag(flags->json)},
          [flags] { return check(*flags); }};
}

} // namespace onetrip::cli
