#include "app/lab/explore/update_histories.hpp"

#include <algorithm>
#include <bit>
#include <set>

namespace onetrip::explore {
namespace {

using call_list = std::vector<client_call>;
using interval_list = std::vector<update_histories::interval>;

/// The sets of calls that had ended only grow, so their sizes order the beginnings.
interval_list intervals_of(const call_list& calls) {
  const auto beginning = [](const client_call& call) {
    return 1 + 2 * static_cast<history::line_number>(std::popcount(call.ended_before));
  };
  interval_list times;
  times.reserve(calls.size());
  for (std::size_t client = 0; client < calls.size(); ++client) {
    history::line_number end = 2 * calls.size() + 2;
    for (const auto& later : calls)
      if ((later.ended_before >> client & 1U) != 0)
        end = std::min(end, beginning(later) - 1);
    times.emplace_back(beginning(calls[client]), end);
  }
  return times;
}

history::history events_of(const call_list& calls, const interval_list& times) {
  history::history events;
  const auto symbol_of = [&](std::int64_t number) {
    return events.values.intern(number == 0 ? "null" : '"' + std::to_string(number) + '"');
  };
  for (std::size_t client = 0; client < calls.size(); ++client) {
    const auto& [what, argument, found, stage, ended_before] = calls[client];
    if (stage == client_call::progress::not_begun || stage == client_call::progress::failed)
      continue;
    auto& next = events.operations.emplace_back();
    next.invoked = times[client].first;
    next.process = events.processes.intern(std::to_string(client));
    if (calls[client].has_ended()) {
      next.ended = times[client].second;
      next.type = history::outcome::ok;
    }
    if (what == client_call::type::read || stage == client_call::progress::refused) {
      next.value = symbol_of(found);
    } else if (what == client_call::type::write) {
      next.f = history::function::write;
      next.value = symbol_of(argument);
    } else {
      next.f = history::function::cas;
      next.expected = symbol_of(found);
      next.value = symbol_of(what == client_call::type::add ? found + argument : argument);
    }
  }
  std::ranges::stable_sort(events.operations, {}, &history::operation::invoked);
  return events;
}

/// All that the other calls can make of the register.
std::set<std::int64_t> values_without(const call_list& calls, const client_call& left_out) {
  std::set<std::int64_t> values{0};
  for (const auto& call : calls)
    if (call.what != client_call::type::add)
      values.insert(call.argument);
  for (const auto& call : calls)
    if (call.what == client_call::type::add && &call != &left_out)
      for (const auto before : std::set{values})
        values.insert(before + call.argument);
  return values;
}

/// Counts through what the open adds may have found, and is false when it is back at the start.
bool guess_again(call_list& calls) {
  for (auto& call : calls) {
    if (call.what != client_call::type::add || call.stage != client_call::progress::open)
      continue;
    const auto values = values_without(calls, call);
    const auto next = values.upper_bound(call.found);
    call.found = next != values.end() ? *next : 0;
    if (call.found != 0)
      return true;
  }
  return false;
}

} // namespace

std::int64_t number_of(const value& v) {
  return std::stoll(v.copy().value_or("0"));
}

update_histories::update_histories(std::size_t clients) {
  entries_.push_back({call_list(clients)});
}

update_histories::history_id update_histories::invoke(history_id before, std::size_t client,
                                                      client_call call) {
  const auto& calls = entries_[before].calls;
  call.stage = client_call::progress::open;
  for (std::size_t other = 0; other < calls.size(); ++other)
    call.ended_before |= calls[other].has_ended() ? 1U << other : 0;
  return change(before, client, call);
}

update_histories::history_id update_histories::complete(history_id before, std::size_t client,
                                                        const reply_body& reply) {
  auto call = entries_[before].calls[client];
  if (call.stage != client_call::progress::open)
    throw std::logic_error{"a client got an answer that it was not waiting for"};
  call.stage = client_call::progress::done;
  const auto* updated = std::get_if<update_done>(&reply);
  if (std::holds_alternative<failure>(reply)) {
    call.stage = client_call::progress::failed;
  } else if (const auto* read = std::get_if<value_found>(&reply)) {
    call.found = number_of(read->value);
  } else if (updated != nullptr && !updated->is_applied) {
    call.stage = client_call::progress::refused;
    call.found = number_of(updated->found.value);
  } else if (updated != nullptr && call.what == client_call::type::add) {
    call.found = updated->number - call.argument;
  }
  return change(before, client, call);
}

history::verdict update_histories::judge(const call_list& calls, const interval_list& times) {
  auto first = history::check(events_of(calls, times));
  for (auto guess = calls; first.atomic != true && guess_again(guess);)
    if (auto other = history::check(events_of(guess, times)); other.atomic == true)
      return other;
  return first;
}

update_histories::history_id update_histories::change(history_id before, std::size_t client,
                                                      client_call call) {
  const auto [transition, is_unknown] = transitions_.try_emplace({before, client, call});
  if (!is_unknown)
    return transition->second;
  auto calls = entries_[before].calls;
  calls[client] = call;
  const auto [known, is_new] = ids_.try_emplace(calls, static_cast<history_id>(size()));
  if (is_new)
    entries_.push_back({calls, judge(calls, intervals_of(calls)).atomic == true});
  return transition->second = known->second;
}

} // namespace onetrip::explore
