#include "app/cli/values.hpp"
#include "app/history/checker.hpp"
#include "app/history/event.hpp"
#include "app/history/reader.hpp"
#include "app/text/quoting.hpp"
#include "app/text/table.hpp"
#include "bench/check_input.hpp"
#include "bench/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <set>

namespace onetrip::bench {
namespace {

struct check_flags {
  /// Ascending, since the peak of memory is the whole process's.
  std::set<std::uint64_t> sizes{1'000'000, 10'000'000};
  history_shape shape;
  std::string folder;
  bool json = false;
};

struct check_cost {
  std::string name;
  std::size_t operations = 0;
  std::optional<bool> atomic;
  std::chrono::duration<double> reading{};
  std::chrono::duration<double> checking{};
  long peak_mebibytes = 0;
};

check_cost measure_check(const std::string& name, std::istream& input) try {
  using clock = std::chrono::steady_clock;
  const auto start = clock::now();
  const auto events = history::read_history(input);
  const auto read = clock::now();
  const auto atomic = history::check(events).atomic;
  const auto checked = clock::now();
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return {name,         events.operations.size(), atomic,
          read - start, checked - read,           usage.ru_maxrss / 1024};
} catch (const history::format_error& error) {
  throw cli::usage_error{error.in_file(name)};
}

std::vector<check_cost> measure_generated(const check_flags& flags) {
  std::vector<check_cost> costs;
  for (auto shape = flags.shape; const auto size : flags.sizes) {
    shape.operations = size;
    generated_history text{shape};
    std::istream input{&text};
    costs.push_back(measure_check("generated", input));
    costs.back().reading -= text.time_spent();
  }
  return costs;
}

/// The slowest comes last.
std::vector<check_cost> measure_folder(const std::string& folder) {
  const std::set<std::filesystem::path> endings{".edn", ".json", ".jsonl", ".log"};
  std::vector<check_cost> costs;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::recursive_directory_iterator{folder, ignored}) {
    if (!entry.is_regular_file() || !endings.contains(entry.path().extension()))
      continue;
    std::ifstream input{entry.path(), std::ios::binary};
    costs.push_back(measure_check(entry.path().lexically_relative(folder), input));
  }
  if (costs.empty())
    throw cli::usage_error{"--histories: found no .edn, .json, .jsonl or .log file in " + folder};
  std::ranges::sort(costs, {}, [](const check_cost& each) { return each.reading + each.checking; });
  return costs;
}

std::string check_costs_text(const std::vector<check_cost>& costs) {
  text::table rows{"lrlrrr"};
  rows.add({"history", "operations", "atomic", "reading, s", "checking, s", "peak MiB"});
  for (const auto& each : costs)
    rows.add({text::shown(each.name), std::to_string(each.operations),
              each.atomic ? fmt::to_string(*each.atomic) : "unknown",
              fmt::format("{:.4f}", each.reading.count()),
              fmt::format("{:.4f}", each.checking.count()), std::to_string(each.peak_mebibytes)});
  return rows.render();
}

std::string check_costs_json(const std::vector<check_cost>& costs) {
  std::vector<std::string> rows;
  rows.reserve(costs.size());
  for (const auto& each : costs)
    rows.push_back(fmt::format(
      R"({{"history":{},"operations":{},"atomic":{},"reading_seconds":{},"checking_seconds":{},)"
      R"("peak_mebibytes":{}}})",
      text::json_string(each.name), each.operations,
      each.atomic ? fmt::to_string(*each.atomic) : "null", each.reading.count(),
      each.checking.count(), each.peak_mebibytes));
  return fmt::format("[{}]\n", fmt::join(rows, ","));
}

cli::exit_code measure_checker(const check_flags& flags) {
  const auto costs = flags.folder.empty() ? measure_generated(flags) : measure_folder(flags.folder);
  std::cout << (flags.json ? check_costs_json(costs) : check_costs_text(costs));
  return cli::exit_code::done;
}

} // namespace

cli::command check_command() {
  const auto flags = std::make_shared<check_flags>();
  return {
    "check",
    "Time the history checker, on generated histories or on a folder of them",
    "onetrip-bench check --operations 1000000,10000000",
    {{"--operations", "K,...", "The sizes to generate (default 1000000,10000000)",
      [flags](const std::string& list) {
        flags->sizes.clear();
        for (const auto size : cli::split_list(list))
          flags->sizes.insert(cli::parse_count(size, 1, history::max_operations));
      }},
     cli::count_flag("--clients", "C", "Operations open at a time, at most", flags->shape.clients,
                     1, 10'000),
     cli::count_flag("--values", "V", "Repeat V values, with compare-and-set; 0 for distinct ones",
                     flags->shape.values, 0, 1'000'000),
     {"--histories", "DIR", "Time each history under this folder instead",
      [flags](const std::string& folder) { flags->folder = folder; }},
     cli::json_flag(flags->json)},
    [flags] { return measure_checker(*flags); }};
}

} // namespace onetrip::bench
