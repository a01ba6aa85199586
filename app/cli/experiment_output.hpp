#pragma once

#include "app/cli/command.hpp"
#include "app/cli/output_file.hpp"
#include "app/lab/experiment/summary.hpp"
#include "app/lab/report/diagram.hpp"

namespace onetrip::cli {

struct output_flags {
  std::string history;
  std::string html;
  bool json = false;

  /// The flags write to this object, so it must outlive them.
  std::vector<flag> describe();
};

/// Where the results of `run` and `sim` go: standard output, the files, and the exit code.
class experiment_output {
public:
  /// Throws `usage_error` if a file cannot be written, or is `input`.
  experiment_output(const output_flags& flags, const std::string& input);

  bool wants_record() const { return history_.is_wanted() || wants_trace(); }

  bool wants_trace() const { return html_.is_wanted(); }

  /// `notable` is the record of the notable run, if one is wanted.
  void add(summary result, run_record notable);

  exit_code finish(const std::string& heading) const;

private:
  output_file history_;
  output_file html_;
  bool json_;
  std::vector<summary> summaries_;
  std::vector<run_record> records_;
  std::vector<report::diagram> diagrams_;
};

} // namespace onetrip::cli
