#include "app/lab/explore/update_transcript.hpp"

#include "app/lab/experiment/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace onetrip::explore {
namespace {

std::string spell_number(std::int64_t number) {
  return number == 0 ? "absent" : fmt::format(R"("{}")", number);
}

std::string spell_content(const value_found& content) {
  const auto& [sequence, writer, step] = content.version;
  return fmt::format("{} at version {}.{}.{}", spell_value(content.value), sequence,
                     index_of(writer), step);
}

std::string spell_body(const prepare_message& message) {
  return fmt::format("PREPARE(ballot {})", message.ballot.number);
}

std::string spell_body(const accept_message& message) {
  return fmt::format("ACCEPT(ballot {}, {})", message.ballot.number,
                     spell_content(agreed_state::decoded(message.state).content));
}

std::string spell_body(const promise_message& message) {
  if (message.accepted.number == 0)
    return fmt::format("PROMISE(ballot {})", message.ballot.number);
  return fmt::format("PROMISE(ballot {}, accepted {})", message.ballot.number,
                     message.accepted.number);
}

std::string spell_body(const accepted_message& message) {
  return fmt::format("ACCEPTED(ballot {})", message.ballot.number);
}

std::string spell_body(const refusal_message& message) {
  return fmt::format("REFUSAL(ballot {})", message.ballot.number);
}

std::string spell_body(const update_steps::finished_read& read) {
  return fmt::format("the read of c{}", static_cast<std::uint64_t>(read.operation));
}

std::string spell_body(const proposer::decision& write) {
  return fmt::format("WRITE({})", spell_content(write.chosen));
}

template <class... Kinds>
std::string spell_body(const std::variant<Kinds...>& body) {
  return std::visit([](const auto& each) { return spell_body(each); }, body);
}

std::string spell_call(const client_call& call, process_id node, const value_found& found) {
  if (call.what == client_call::type::read)
    return "begins to read";
  if (call.what == client_call::type::write)
    return "begins to write " + spell_number(call.argument);
  const auto wanted =
    call.what == client_call::type::add
      ? fmt::format("add {}", call.argument)
      : fmt::format("change {} to {}", spell_number(call.found), spell_number(call.argument));
  return fmt::format("asks p{} to {}, which reads {}", index_of(node), wanted,
                     spell_content(found));
}

std::string spell_end(const client_call& call) {
  if (call.stage == client_call::progress::failed)
    return "is told that it had no effect";
  if (call.stage == client_call::progress::refused)
    return "is refused, having found " + spell_number(call.found);
  if (call.what == client_call::type::read)
    return "returns " + spell_number(call.found);
  return call.what == client_call::type::add ? "returns " + spell_number(call.found + call.argument)
                                             : "succeeds";
}

std::string spell_trigger(const update_model& system, const update_action& taken,
                          update_model::state after) {
  const auto node = index_of(taken.node);
  if (taken.what == update_action::type::call)
    return fmt::format("c{} {}", taken.subject,
                       spell_call(system.history_in(after).calls[taken.subject], taken.node,
                                  system.register_in(after)));
  if (taken.what == update_action::type::prepare)
    return fmt::format("p{} begins a round", node);
  if (taken.what == update_action::type::propose)
    return fmt::format("p{} has a majority's promises", node);
  if (taken.what == update_action::type::give_up)
    return fmt::format("p{} gives up the update of c{}", node, taken.subject);
  const auto& [from, body] = system.message(taken.subject);
  if (taken.what == update_action::type::write)
    return spell_body(body) + " becomes stable";
  return fmt::format("p{} gets {}{}", node, spell_body(body),
                     from == taken.node ? "" : fmt::format(" from p{}", index_of(from)));
}

std::string spell_step(const update_model& system, const update_action& taken,
                       update_model::state before, update_model::state after) {
  auto sentence = spell_trigger(system, taken, after);
  if (taken.prompt_vote)
    sentence += fmt::format("; p{} gets its {}", index_of(system.message(taken.subject).from),
                            spell_body(system.message(*taken.prompt_vote).body));
  for (const auto id : taken.sent)
    sentence += "; sends " + spell_body(system.message(id).body);
  const auto& calls = system.history_in(after).calls;
  for (std::size_t client = 0; client < calls.size(); ++client)
    if (calls[client].has_ended() && !system.history_in(before).calls[client].has_ended())
      sentence += fmt::format("; c{} {}", client, spell_end(calls[client]));
  return sentence;
}

/// With the numbers of the path's steps for lines.
std::string conflict_along(const update_model& system,
                           const std::vector<update_model::state>& path) {
  const auto& calls = system.history_in(path.back()).calls;
  std::vector<update_histories::interval> times(calls.size());
  for (const auto each : path)
    for (std::size_t client = 0; client < calls.size(); ++client) {
      const auto& call = system.history_in(each).calls[client];
      times[client].first += call.stage == client_call::progress::not_begun ? 1U : 0U;
      times[client].second += call.has_ended() ? 0U : 1U;
    }
  const auto conflict = update_histories::judge(calls, times).conflicts.at(0);
  return fmt::format("{}: {}", name_of(conflict.kind), conflict.explanation);
}

} // namespace

counterexample transcribe(update_model& system, const std::vector<update_model::state>& path) {
  counterexample result{{}, conflict_along(system, path)};
  for (std::size_t index = 1; index < path.size(); ++index)
    system.for_each_successor(
      path[index - 1], [&](const update_action& taken, update_model::state next) {
        if (result.steps.size() < index && std::ranges::equal(next, path[index]))
          result.steps.push_back(spell_step(system, taken, path[index - 1], next));
      });
  return result;
}

} // namespace onetrip::explore
