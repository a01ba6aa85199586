#include "app/lab/cluster_sim/cluster_log.hpp"

#include "app/history/checker.hpp"
#include "app/history/event.hpp"
#include "app/text/quoting.hpp"

#include <algorithm>
#include <set>

namespace onetrip::sim {

cluster_log::entry_id cluster_log::invoke(std::string name, std::optional<std::string> written,
                                          std::optional<entry_id> after) {
  entries_.push_back(
    {std::move(name), written.has_value(), std::move(written).value_or(initial), after, ++now_});
  return entries_.size() - 1;
}

void cluster_log::succeed(entry_id id, era_id era, const std::string& result) {
  auto& done = entries_.at(id);
  done.end = ++now_;
  done.era = era;
  if (!done.is_write)
    done.value = result;
}

void cluster_log::fail(entry_id id) {
  entries_.at(id).has_failed = true;
}

std::string cluster_log::fault(bool has_accepted_loss) const {
  std::set<era_id> eras;
  for (const auto& each : entries_)
    if (each.end != never)
      eras.insert(each.era);
  if (eras.size() > 1 && !has_accepted_loss)
    return "the cluster began anew, and nobody had accepted a loss";
  for (const auto era : eras)
    if (auto found = fault_in_era(era); !found.empty())
      return found;
  return has_accepted_loss ? "" : fault_in_order();
}

/// A write of another era may have survived or not, as may one whose outcome is unknown.
std::string cluster_log::fault_in_era(era_id era) const {
  std::map<moment, history::event> events;
  for (entry_id id = 0; id < entries_.size(); ++id) {
    const auto& each = entries_[id];
    const bool is_ours = each.end != never && each.era == era;
    if (each.has_failed || (!is_ours && !each.is_write))
      continue;
    const auto add = [&](moment time, const char* type) {
      events[time] = {time,
                      std::to_string(id),
                      type,
                      each.is_write ? R"("write")" : R"("read")",
                      text::json_string(each.name),
                      each.value};
    };
    add(each.start, R"("invoke")");
    if (is_ours)
      add(each.end, R"("ok")");
  }
  history::history_builder builder;
  for (const auto& [time, event] : events)
    builder.add(event);
  const auto verdict = history::check(std::move(builder).finish());
  if (verdict.atomic == true)
    return {};
  return verdict.atomic ? "not atomic: " + verdict.conflicts.at(0).explanation
                        : verdict.why_unknown;
}

/// Writes take effect in the order of their versions, each read between its own and the next, and
/// the reads of one request in their order.
std::vector<std::vector<cluster_log::entry_id>> cluster_log::successors() const {
  std::set<std::string> seen;
  for (const auto& each : entries_)
    if (each.end != never)
      seen.insert(each.value);
  std::vector<std::vector<entry_id>> next(entries_.size());
  std::map<std::tuple<std::string, version, bool>, std::vector<entry_id>> steps;
  for (entry_id id = 0; id < entries_.size(); ++id) {
    const auto& each = entries_[id];
    if (each.is_write ? !seen.contains(each.value) : each.end == never)
      continue;
    const auto found = versions_.find(each.value);
    if (found != versions_.end() || each.value == initial)
      steps[{each.name, found != versions_.end() ? found->second : version{}, !each.is_write}]
        .push_back(id);
    if (each.after)
      next[*each.after].push_back(id);
  }
  const std::vector<entry_id>* previous = nullptr;
  for (const auto& [key, step] : steps) {
    if (previous != nullptr && entries_[previous->front()].name == std::get<0>(key))
      for (const auto id : *previous)
        next[id].insert(next[id].end(), step.begin(), step.end());
    previous = &step;
  }
  return next;
}

/// Places each operation as early as it can go.
std::string cluster_log::fault_in_order() const {
  const auto next = successors();
  std::vector<std::size_t> unplaced_before(entries_.size());
  for (const auto& ids : next)
    for (const auto id : ids)
      ++unplaced_before[id];
  std::vector<moment> earliest;
  std::vector<entry_id> placed;
  for (entry_id id = 0; id < entries_.size(); ++id) {
    earliest.push_back(entries_[id].start);
    if (unplaced_before[id] == 0)
      placed.push_back(id);
  }
  for (std::size_t index = 0; index < placed.size(); ++index) {
    const auto id = placed[index];
    if (earliest[id] > entries_[id].end)
      return "no order of all operations has a place for one on " + entries_[id].name;
    for (const auto later : next[id]) {
      earliest[later] = std::max(earliest[later], earliest[id]);
      if (--unplaced_before[later] == 0)
        placed.push_back(later);
    }
  }
  return placed.size() == entries_.size() ? "" : "reads in order contradict each other";
}

} // namespace onetrip::sim
