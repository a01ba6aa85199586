#include "app/lab/report/run_diagram.hpp"

#include "actors/protocol/algorithms.hpp"
#include "app/lab/experiment/read_classes.hpp"
#include "app/lab/experiment/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace onetrip::report {
namespace {

using std::chrono::nanoseconds;

/// A run this short opens whole.
constexpr std::size_t few_operations = 12;

struct time_unit {
  std::string_view name;
  nanoseconds length;
};

time_unit unit_for(const experiment& setup) {
  if (!setup.regions.empty())
    return {"ms", std::chrono::milliseconds{1}};
  if (setup.delay > nanoseconds::zero())
    return {"Δ", setup.delay};
  return {"µs", std::chrono::microseconds{1}};
}

class diagram_builder {
public:
  diagram_builder(const summary& run, const run_record& record)
    : run_(run), record_(record), focus_(focus_of(run, record)),
      has_delay_(run.setup.delay > nanoseconds::zero()), classify_(record, run.setup.delay) {}

  diagram build() && {
    result_.title =
      fmt::format("{}, seed {}", name_of(run_.setup.options.algorithm), run_.setup.seed);
    result_.unit = unit_.name;
    for (std::size_t index = 0; index < run_.setup.options.processes; ++index)
      result_.lanes.push_back(fmt::format("p{}", index));
    std::string places;
    for (std::size_t index = 0; index < run_.setup.regions.size(); ++index)
      places +=
        fmt::format("{}p{} is in {}", index > 0 ? "; " : "", index, run_.setup.regions[index].name);
    if (!places.empty())
      result_.notes.push_back(places + '.');
    for (const auto& crash : record_.crashes)
      result_.crashes.push_back({index_of(crash.victim), in_units(crash.time)});
    add_messages();
    add_operations();
    add_views();
    return std::move(result_);
  }

private:
  /// Those in the window; if they are still too many, those that end operations, their causes, and
  /// the ones nearest to the focus.
  std::vector<std::uint32_t> messages_to_draw() {
    const auto& trace = record_.trace;
    std::vector<std::uint32_t> chosen;
    for (std::uint32_t index = 0; index < trace.messages.size(); ++index) {
      const auto& message = trace.messages[index];
      const bool may_be_misread =
        trace.full_at && !message.received && !run_.crashed.contains(message.to);
      if (!may_be_misread
          && focus_.window.overlaps({message.sent, message.received.value_or(message.sent)}))
        chosen.push_back(index);
    }
    if (trace.full_at && *trace.full_at < focus_.window.until)
      result_.notes.push_back(
        fmt::format("Messages after {} were too many to be recorded.", spell(*trace.full_at)));
    constexpr auto most = 2 * messages_on_a_page;
    if (chosen.size() <= most)
      return chosen;
    result_.notes.push_back(
      fmt::format("Only {} of these {} messages are drawn.", most, chosen.size()));
    std::vector<bool> is_decisive(trace.messages.size());
    for (auto index : chosen)
      for (bool goes_on = trace.messages[index].ends_operation; goes_on && index != no_cause;
           index = trace.messages[index].cause)
        is_decisive[index] = true;
    const auto centre = focus_.landmarks.empty() ? nanoseconds{} : focus_.landmarks[0].time.from;
    std::ranges::stable_sort(chosen, {}, [&](std::uint32_t index) {
      return std::pair{!is_decisive[index], std::chrono::abs(trace.messages[index].sent - centre)};
    });
    chosen.resize(most);
    std::ranges::sort(chosen);
    return chosen;
  }

  void add_messages() {
    const auto chosen = messages_to_draw();
    for (const auto index : chosen) {
      const auto& message = record_.trace.messages[index];
      const auto cause = std::ranges::lower_bound(chosen, message.cause);
      if (message.label.kind == message_kind::state && message.received)
        states_.emplace(std::pair{message.to, message.sent},
                        std::pair{&message, std::ssize(result_.messages)});
      if (message.ends_operation && message.received)
        endings_[{message.to, *message.received}] = std::ssize(result_.messages);
      versions_.push_back(message.label.version);
      result_.messages.push_back(
        {index_of(message.from), index_of(message.to), in_units(message.sent),
         message.received ? std::optional{in_units(*message.received)} : std::nullopt,
         std::string{name_of(message.label.kind)},
         spell_message(message.label, run_.setup.options.writers),
         cause != chosen.end() && *cause == message.cause ? cause - chosen.begin()
                                                          : diagram::no_message});
    }
  }

  void add_operations() {
    const auto* conflict = run_.notable.conflict ? &focus_.landmarks.front().operations : nullptr;
    for (std::size_t index = 0; index < record_.operations.size(); ++index) {
      const auto& operation = record_.operations[index];
      if (!focus_.window.overlaps({operation.invoked.time, operation.ended.time})
          || operation.outcome == operation_outcome::never_begun)
        continue;
      drawn_[index] = result_.operations.size();
      result_.operations.push_back(
        {index_of(operation.process), in_units(operation.invoked.time),
         in_units(operation.ended.time), std::string{name_of(operation.kind)}, label_of(operation),
         detail_of(operation), operation.outcome == operation_outcome::stuck,
         conflict != nullptr && std::ranges::count(*conflict, index) > 0, ending_of(operation),
         hindrance_of(operation)});
    }
    if (focus_.window.from > nanoseconds::zero() || focus_.window.until < nanoseconds::max())
      result_.notes.push_back(fmt::format("This shows {} of {} operations, around the {}.",
                                          result_.operations.size(), record_.operations.size(),
                                          focus_.landmarks.front().name));
  }

  void add_views() {
    const double margin = has_delay_ ? 2 * in_units(run_.setup.delay) : 20;
    for (const auto& landmark : focus_.landmarks) {
      if (!focus_.window.overlaps(landmark.time))
        continue;
      diagram::view view{
        landmark.name, in_units(landmark.time.from), in_units(landmark.time.until), {}};
      for (const auto index : landmark.operations)
        if (const auto found = drawn_.find(index); found != drawn_.end())
          view.operations.push_back(found->second);
      const bool is_instant = view.from == view.until;
      result_.add_view(std::move(view), is_instant ? 2 * margin : margin);
    }
    diagram::view all{"all", in_units(focus_.window.from), in_units(focus_.window.from), {}};
    for (const auto& operation : result_.operations)
      all.until = std::max(all.until, operation.is_open ? operation.from : operation.until);
    for (const auto& message : result_.messages)
      all.until = std::max(all.until, message.received.value_or(message.sent));
    if (!result_.views.empty())
      all.operations = result_.views.front().operations;
    result_.add_view(std::move(all), margin / 4);
    if (record_.operations.size() <= few_operations)
      std::ranges::rotate(result_.views, result_.views.end() - 1);
  }

  std::int64_t ending_of(const operation_record& operation) const {
    const auto later = endings_.upper_bound({operation.process, operation.ended.time});
    if (operation.outcome != operation_outcome::completed || later == endings_.begin())
      return diagram::no_message;
    const auto& [key, index] = *std::prev(later);
    const bool is_its_own = key.first == operation.process && key.second > operation.invoked.time;
    return is_its_own ? index : diagram::no_message;
  }

  std::int64_t hindrance_of(const operation_record& read) const {
    const auto ending = ending_of(read);
    const bool has_waited =
      read.outcome == operation_outcome::stuck
      || (ending >= 0 && result_.messages[static_cast<std::size_t>(ending)].kind == "WRITE");
    if (read.kind != operation_kind::read || !has_waited || run_.lost_majority)
      return diagram::no_message;
    // The read's own round is the newest among the STATEs sent while it ran.
    const auto awaited =
      ending < 0 ? std::nullopt : std::optional{versions_.at(static_cast<std::size_t>(ending))};
    std::optional<std::pair<round_id, version>> newest;
    auto result = diagram::no_message;
    const auto last = states_.upper_bound({read.process, read.ended.time});
    for (auto each = states_.lower_bound({read.process, read.invoked.time}); each != last; ++each) {
      const auto& [state, index] = each->second;
      const std::pair news{state->label.round, state->label.version};
      if (state->received <= read.ended.time && (!awaited || news.second == awaited)
          && news > newest) {
        newest = news;
        result = index;
      }
    }
    return result;
  }

  static std::string label_of(const operation_record& operation) {
    if (operation.kind == operation_kind::write)
      return "write " + spell_value(operation.value);
    const bool has_result = operation.outcome == operation_outcome::completed;
    return has_result ? "read → " + spell_value(operation.value) : "read";
  }

  std::string detail_of(const operation_record& operation) const {
    auto text = fmt::format("p{}: {}, begun at {}", index_of(operation.process),
                            label_of(operation), spell(operation.invoked.time));
    if (operation.outcome == operation_outcome::stuck)
      return text + ", never ends";
    if (operation.outcome != operation_outcome::completed)
      return text + ", cut off by the crash";
    text += ", takes " + spell(operation.duration());
    if (operation.kind == operation_kind::read && has_delay_ && run_.setup.options.writers == 1)
      text += fmt::format(" ({})", name_of(classify_(operation)));
    return text;
  }

  double in_units(nanoseconds time) const {
    return std::chrono::duration<double, std::nano>{time} / unit_.length;
  }

  std::string spell(nanoseconds time) const {
    return fmt::format("{}{}", std::round(in_units(time) * 1000) / 1000, result_.unit);
  }

  const summary& run_;
  const run_record& record_;
  focus focus_;
  bool has_delay_;
  time_unit unit_ = unit_for(run_.setup);
  read_classifier classify_;
  /// The drawn messages that ended an operation, by receiver and time.
  std::map<std::pair<process_id, nanoseconds>, std::int64_t> endings_;
  /// The drawn STATEs that arrived, by receiver and time of sending, each with its index.
  std::multimap<std::pair<process_id, nanoseconds>, std::pair<const message_record*, std::int64_t>>
    states_;
  /// Of each drawn message.
  std::vector<version> versions_;
  /// From an operation's index in the record to that in the diagram.
  std::map<std::size_t, std::size_t> drawn_;
  diagram result_;
};

} // namespace

diagram diagram_of(const summary& run, const run_record& record) {
  return diagram_builder{run, record}.build();
}

} // namespace onetrip::report
