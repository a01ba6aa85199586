#include "app/lab/report/claims_report.hpp"

#include "app/text/table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace onetrip::report {
namespace {

using json = nlohmann::ordered_json;

std::string verdict_of(const sim::finding& finding) {
  if (!finding.holds())
    return "FAILS";
  if (finding.runs == 0)
    return "no such run";
  if (!finding.claim.bound)
    return finding.is_reached() ? "reached" : "not reached";
  return finding.is_reached() ? "holds" : "holds, not reached";
}

/// No run stands out where nothing went wrong in any.
bool has_witness(const sim::finding& finding) {
  return finding.worst > 0;
}

} // namespace

std::string claims_text(const std::vector<sim::finding>& findings) {
  text::table rows{"rllllrrl"};
  rows.add({"", "source", "claim", "at most", "worst seen", "runs", "seed", "verdict"});
  text::table replays{"rl"};
  std::size_t number = 0;
  for (const auto& each : findings) {
    const auto& claim = each.claim;
    const auto amount = [&](double value) { return fmt::format("{:.4g}{}", value, claim.unit); };
    rows.add({std::to_string(++number), std::string{claim.source}, std::string{claim.statement},
              claim.bound ? amount(*claim.bound) : "-", each.runs > 0 ? amount(each.worst) : "-",
              std::to_string(each.runs),
              has_witness(each) ? std::to_string(each.witness.setup.seed) : "-", verdict_of(each)});
    if (has_witness(each))
      replays.add({std::to_string(number), sim::replay_command(each.witness)});
  }
  const auto failures =
    findings.size()
    - static_cast<std::size_t>(std::ranges::count_if(findings, &sim::finding::holds));
  return fmt::format(
    "{}\nThe runs that reached each worst case; add --html FILE to see one:\n{}\n{}\n",
    rows.render(), replays.render(),
    failures == 0 ? "No run contradicts a claim."
                  : text::count_of(failures, "claim FAILS.", "claims FAIL."));
}

std::string claims_json(const std::vector<sim::finding>& findings) {
  auto claims = json::array();
  for (const auto& each : findings) {
    auto unit = each.claim.unit;
    unit.remove_prefix(unit.starts_with(' ') ? 1 : 0);
    claims.push_back({
      {"source", each.claim.source},
      {"claim", each.claim.statement},
      {"unit", unit},
      {"bound", each.claim.bound ? json(*each.claim.bound) : json()},
      {"measured", each.runs > 0 ? json(each.worst) : json()},
      {"holds", each.holds()},
      {"reached", each.is_reached()},
      {"runs", each.runs},
      {"seed", has_witness(each) ? json(each.witness.setup.seed) : json()},
      {"replay", has_witness(each) ? json(sim::replay_command(each.witness)) : json()},
    });
  }
  const json result{{"holds", std::ranges::all_of(findings, &sim::finding::holds)},
                    {"claims", claims}};
  return result.dump() + '\n';
}

} // namespace onetrip::report
