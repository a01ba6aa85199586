#include "app/lab/paper_sim/claims.hpp"

#include "actors/protocol/quorum.hpp"
namespace onetrip::sim {
namespace {

/// Each algorithm under each timing, with no crashes, t crashes and t lossy ones. Three processes
/// hide bugs, four are even, and at nine (t+1)Δ is above 4Δ.
std::vector<simulation> combinations(const protocol_factory& make) {
  std::vector<register_options> registers;
  for (const std::size_t n : {5U, 3U, 4U, 9U}) {
    for (const auto which : all_algorithms)
      registers.push_back({n, 1, which});
    registers.push_back({n, 2, algorithm::cumulative});
  }
  std::vector<simulation> result;
  for (const auto& options : registers) {
    for (const auto timing : all_timing_models) {
      simulation run{{options, 6, 30, default_delay, {}}, timing, false, make};
      result.push_back(run);
      run.setup.drawn_crashes = tolerated_crashes(options.processes);
      result.push_back(run);
      run.is_lossy = true;
      result.push_back(run);
    }
  }
  return result;
}

void note_run(const simulation& run, const std::vector<finding*>& covering) {
  const auto measures = measures_of(run.setup, simulate(run));
  for (auto* each : covering) {
    const auto measured = measures.find(each->claim.measure);
    if (measured != measures.end() && (++each->runs == 1 || measured->second > each->worst)) {
      each->worst = measured->second;
      each->witness = run;
    }
  }
}

} // namespace

std::vector<finding>
test_claims(const claims_plan& plan,
            const std::function<void(std::uint64_t, std::uint64_t)>& on_progress) {
  std::vector<finding> findings;
  for (auto& each : all_claims())
    findings.push_back({std::move(each)});
  const auto all = combinations(plan.make);
  for (std::size_t done = 0; done < all.size(); ++done) {
    if (on_progress)
      on_progress(done, all.size());
    std::vector<finding*> covering;
    for (auto& each : findings)
      if (each.claim.covers(all[done]))
        covering.push_back(&each);
    for (std::uint64_t run = 0; run < plan.runs; ++run)
      note_run(all[done].with_seed(plan.first_seed + run), covering);
  }
  return findings;
}

} // namespace onetrip::sim
