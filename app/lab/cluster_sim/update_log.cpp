#include "app/lab/cluster_sim/update_log.hpp"

#include <algorithm>

namespace onetrip::sim {

void update_log::note_stored(const record& stored) {
  // A version that was lost with a disk is used again, and that disk may come back for a moment.
  if (const auto bytes = stored.value.copy();
      bytes && noted_.emplace(stored.version, *bytes).second)
    stored_[{stored.name, stored.version}] = *bytes;
}

std::string update_log::word_for(const std::string& name, version found, const value& v) const {
  if (found == version{} && forgotten_.contains(name))
    found = forgotten_.at(name);
  if (v.bytes() || found == version{})
    return v.copy().value_or("");
  --found.step;
  const auto replaced = stored_.find({name, found});
  return absence_after(replaced != stored_.end() ? replaced->second : "such value");
}

update_log::entry_id update_log::invoke(entry asked, clock_time now) {
  entries_.push_back({std::move(asked), {now, ++events_}});
  return entries_.size() - 1;
}

update_log::entry_id update_log::invoke_with(entry_id earlier, std::string name) {
  entries_.push_back({{std::move(name)}, entries_.at(earlier).start});
  return entries_.size() - 1;
}

void update_log::succeed(entry_id id, clock_time now) {
  entries_.at(id).end = {now, ++events_};
}

std::string update_log::fault() const {
  std::map<std::string, std::vector<chained_operation>> by_name;
  for (const auto& each : entries_) {
    if (each.has_failed)
      continue;
    const auto& what = each.what;
    auto& operations = by_name[what.name];
    operations.push_back({what.is_blind ? std::nullopt : std::optional{what.found}, what.written,
                          each.start, each.end});
    if (const auto end = earliest_expiry_of(each))
      operations.push_back({what.written, absence_after(what.written.value()), {*end, 0}});
  }
  for (const auto& [name, operations] : by_name)
    if (const auto fault = fault_in_chains(operations); !fault.empty())
      return "updates are not atomic: on " + name + ", " += fault;
  return {};
}

/// Empty if it writes nothing that may expire.
std::optional<clock_time> update_log::earliest_expiry_of(const timed_entry& written) const {
  if (!written.what.written || written.what.written == absence_after(written.what.found))
    return std::nullopt;
  const auto* origin = &written;
  // The bound is for a chain that wrong answers have closed to a ring.
  for (auto left = entries_.size();
       origin->what.keeps_lifetime && !origin->what.is_blind && left > 0; --left) {
    const auto base = std::ranges::find_if(
      entries_, [&](const timed_entry& each) { return each.what.written == origin->what.found; });
    if (base == entries_.end())
      return std::nullopt;
    origin = &*base;
  }
  if (origin->what.term)
    return origin->start.first + *origin->what.term;
  return origin->what.keeps_lifetime ? std::optional{origin->start.first} : std::nullopt;
}

} // namespace onetrip::sim
