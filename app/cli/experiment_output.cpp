#include "app/cli/experiment_output.hpp"

#include "actors/protocol/algorithms.hpp"
#include "app/cli/values.hpp"
#include "app/lab/experiment/recorded_history.hpp"
#include "app/lab/experiment/spelling.hpp"
#include "app/lab/report/run_diagram.hpp"
#include "app/lab/report/summary_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iostream>

namespace onetrip::cli {
namespace {

exit_code exit_code_of(const summary& result) {
  if (result.atomic == false)
    return exit_code::definite_no;
  const bool is_open = !result.atomic || result.stuck > 0 || result.lost_majority;
  return is_open ? exit_code::no_answer : exit_code::done;
}

} // namespace

std::vector<flag> output_flags::describe() {
  return {file_flag("--history", "Write the history as JSON Lines", history),
          file_flag("--html", "Write a space-time diagram as one web page", html), json_flag(json)};
}

experiment_output::experiment_output(const output_flags& flags, const std::string& input)
  : history_("--history", flags.history), html_("--html", flags.html), json_(flags.json) {
  html_.keep_apart_from(flags.history);
  html_.keep_apart_from(input);
  history_.keep_apart_from(input);
}

void experiment_output::add(summary result, run_record notable) {
  for (const auto& crash : result.setup.crashes)
    if (!result.crashed.contains(crash.victim))
      warn(fmt::format("{} was over before --crash {}, so that process did not crash",
                       name_of(result.setup.options.algorithm), spell_crash(crash)));
  if (html_.is_wanted()) {
    auto setup = result.setup;
    setup.seed = result.notable.seed;
    diagrams_.push_back(
      report::diagram_of(result.runs == 1 ? result : summarise(setup, notable), notable));
  }
  notable.trace = {};
  if (history_.is_wanted())
    records_.push_back(std::move(notable));
  summaries_.push_back(std::move(result));
}

exit_code experiment_output::finish(const std::string& heading) const {
  const auto text = report::summary_text(summaries_);
  std::cout << (json_ ? report::summary_json(summaries_) : text) << std::flush;
  history_.write([&](std::ostream& output) {
    history_writer writer{output};
    for (std::size_t index = 0; index < records_.size(); ++index)
      writer.append(records_[index], name_of(summaries_[index].setup.options.algorithm));
  });
  html_.write([&](std::ostream& page) { page << report::diagram_page(heading, text, diagrams_); });
  auto code = exit_code::done;
  for (const auto& each : summaries_)
    code = worse_of(code, exit_code_of(each));
  return code;
}

} // namespace onetrip::cli
