#include "app/lab/cluster_sim/update_log.hpp"

#include "app/history/checker.hpp"
#include "app/history/event.hpp"
#include "app/text/quoting.hpp"

namespace onetrip::sim {
namespace {

std::string json_of(const update_log::content& bytes) {
  return bytes ? text::json_string(*bytes) : "null";
}

history::event event_of(const update_log::entry& what, std::size_t process, const char* type) {
  history::event result{0,           std::to_string(process),      type,
                        R"("read")", text::json_string(what.name), json_of(what.found)};
  if (what.written) {
    result.f = what.is_blind ? R"("write")" : R"("cas")";
    result.value = what.is_blind ? json_of(*what.written)
                                 : '[' + json_of(what.found) + ',' + json_of(*what.written) + ']';
  }
  return result;
}

} // namespace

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
  std::multimap<instant, history::event> events;
  std::size_t process = 0;
  for (const auto& each : entries_) {
    if (each.has_failed || (!each.end && !each.what.written))
      continue;
    events.emplace(each.start, event_of(each.what, ++process, R"("invoke")"));
    if (each.end)
      events.emplace(*each.end, event_of(each.what, process, R"("ok")"));
    if (const auto end = earliest_expiry_of(each))
      events.emplace(instant{*end, 0},
                     event_of({each.what.name, false, each.what.written.value(), content{}},
                              ++process, R"("invoke")"));
  }
  if (events.empty())
    return {};
  history::history_builder builder;
  history::line_number line = 0;
  for (auto& [time, event] : events) {
    event.line = ++line;
    builder.add(event);
  }
  const auto verdict = history::check(std::move(builder).finish());
  if (verdict.atomic == true)
    return {};
  return verdict.atomic ? "updates are not atomic: " + verdict.conflicts.at(0).explanation
                        : verdict.why_unknown;
}

/// Empty if it writes nothing that may expire.
std::optional<clock_time> update_log::earliest_expiry_of(const timed_entry& written) const {
  if (!written.what.written || !*written.what.written)
    return std::nullopt;
  const auto* origin = &written;
  // The bound is for a chain that wrong answers have closed to a ring.
  for (auto left = entries_.size();
       origin->what.keeps_lifetime && !origin->what.is_blind && left > 0; --left) {
    const auto base = std::ranges::find_if(entries_, [&](const timed_entry& each) {
      return each.what.written && *each.what.written && *each.what.written == origin->what.found;
    });
    if (base == entries_.end())
      return std::nullopt;
    origin = &*base;
  }
  if (origin->what.term)
    return origin->start.first + *origin->what.term;
  return origin->what.keeps_lifetime ? std::optional{origin->start.first} : std::nullopt;
}

} // namespace onetrip::sim
