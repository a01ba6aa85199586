#include "app/cli/commands.hpp"
#include "app/cli/progress.hpp"
#include "app/cli/values.hpp"
#include "app/lab/report/claims_report.hpp"

#include <algorithm>
#include <iostream>

namespace onetrip::cli {
namespace {

struct claims_flags {
  sim::claims_plan plan;
  bool json = false;
};

std::vector<sim::finding> test_with_progress(const sim::claims_plan& plan) {
  progress meter{"claims"};
  return sim::test_claims(plan, [&](auto done, auto total) { meter.show_share(done, total); });
}

exit_code test_claims(const claims_flags& flags) {
  const auto findings = test_with_progress(flags.plan);
  std::cout << (flags.json ? report::claims_json(findings) : report::claims_text(findings));
  return std::ranges::all_of(findings, &sim::finding::holds) ? exit_code::done
                                                             : exit_code::definite_no;
}

} // namespace

command claims_command() {
  const auto flags = std::make_shared<claims_flags>();
  return {"claims",
          "Test each claim of the paper against the worst that simulated runs reach",
          "onetrip claims --runs 2000 --seed 7",
          {count_flag("--runs", "R", "Seeds for each algorithm, size, timing and kind of crash",
                      flags->plan.runs, 1, 10'000'000),
           count_flag("--seed", "S", "The first seed", flags->plan.first_seed, 0, any_count),
           json_flag(flags->json)},
          [flags] { return test_claims(*flags); }};
}

} // namespace onetrip::cli
