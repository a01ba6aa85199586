#include "app/lab/explore/transcript.hpp"

#include "app/history/checker.hpp"
#include "app/lab/experiment/recorded_history.hpp"
#include "app/lab/experiment/spelling.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace onetrip::explore {
namespace {

std::string name_of(process_id process) {
  return fmt::format("p{}", index_of(process));
}

std::string spell(const model& system, step_cache::message_id id) {
  return spell_message(label_of(system.message(id).message), system.writers());
}

std::string trigger_of(const model& system, const action& taken) {
  if (taken.what == action::type::write)
    return "begins to write " + spell_value(step_cache::value_of(taken.subject));
  if (taken.what == action::type::read)
    return "begins to read";
  if (taken.what == action::type::crash)
    return "crashes";
  return fmt::format("{} {} from {}", taken.what == action::type::lose ? "never gets" : "gets",
                     spell(system, taken.subject), name_of(system.message(taken.subject).from));
}

std::string sentence_for(const model& system, const action& taken, model::state before) {
  auto sentence = name_of(taken.process) + ' ' + trigger_of(system, taken);
  std::string last_sent;
  for (const auto id : taken.sent) {
    const auto sent = spell(system, id);
    sentence += sent == last_sent ? ", " : "; sends " + sent + " to ";
    sentence += name_of(system.message(id).to);
    last_sent = sent;
  }
  if (taken.is_cut_short)
    return sentence + "; crashes";
  if (taken.step == nullptr || !taken.step->result)
    return sentence;
  const bool is_write =
    taken.what == action::type::write
    || system.history_in(before).processes[index_of(taken.process)].open == operation_kind::write;
  return sentence
         + (is_write ? "; its write returns"
                     : "; its read returns " + spell_value(*taken.step->result));
}

/// The history of this very path, with the numbers of its steps for lines. The cached one may
/// order concurrent events differently.
history::history history_along(const model& system, const std::vector<model::state>& path) {
  const auto& last = system.history_in(path.back());
  auto events = history_of(record_of(last.operations));
  std::vector<std::uint32_t> earlier(last.processes.size());
  for (std::size_t index = 0; index < last.operations.size(); ++index) {
    const auto process = index_of(last.operations[index].process);
    const auto number = ++earlier[process];
    const auto first_step_where = [&](bool has_ended) {
      const auto found = std::ranges::find_if(path, [&](model::state each) {
        const auto& facts = system.history_in(each).processes[process];
        return facts.writes + facts.reads - (has_ended && facts.open ? 1 : 0) >= number;
      });
      return static_cast<history::line_number>(found - path.begin());
    };
    events.operations[index].invoked = first_step_where(false);
    events.operations[index].ended = first_step_where(true);
  }
  return events;
}

std::string problem_of(const model& system, const std::vector<model::state>& path) {
  if (!system.history_in(path.back()).is_atomic) {
    const auto conflict = history::check(history_along(system, path)).conflicts.at(0);
    return fmt::format("{}: {}", name_of(conflict.kind), conflict.explanation);
  }
  std::vector<std::string> waiting;
  for (const auto process : system.stuck_in(path.back()))
    waiting.push_back(name_of(process));
  return fmt::format(
    "stuck: no message that matters is left, and the operation of {} has not ended",
    fmt::join(waiting, " and of "));
}

} // namespace

counterexample transcribe(model& system, const std::vector<model::state>& path) {
  counterexample result{{}, problem_of(system, path)};
  for (std::size_t index = 1; index < path.size(); ++index)
    system.for_each_successor(path[index - 1], [&](const action& taken, model::state next) {
      if (result.steps.size() < index && std::ranges::equal(next, path[index]))
        result.steps.push_back(sentence_for(system, taken, path[index - 1]));
    });
  return result;
}

} // namespace onetrip::explore
