#include "app/lab/explore/step_cache.hpp"

namespace onetrip::explore {
namespace {

/// Inputs below this are messages. It stands for a read, and those above it for writes.
constexpr std::uint32_t invocation = 1U << 31U;

} // namespace

step_cache::local_id step_cache::intern(process_id process, any_protocol state) {
  const auto [entry, is_new] =
    local_ids_.try_emplace(std::move(state), static_cast<local_id>(locals_.size()));
  if (is_new)
    locals_.push_back({process, &entry->first, {}});
  return entry->second;
}

step_cache::message_id step_cache::intern(envelope message) {
  const auto [entry, is_new] =
    message_ids_.try_emplace(std::move(message), static_cast<message_id>(messages_.size()));
  if (is_new)
    messages_.push_back(&entry->first);
  return entry->second;
}

template <class Action>
const step_cache::step& step_cache::step_for(local_id local, std::uint32_t input, Action action) {
  auto& before = locals_[local];
  for (const auto& [known_input, known_step] : before.steps_by_input)
    if (known_input == input)
      return *known_step;

  auto state = *before.protocol;
  outbox out;
  action(state, out);
  auto& result = steps_.emplace_back();
  result.next = intern(before.process, std::move(state));
  for (const auto& [receiver, message] : out.sends) {
    auto& copies = result.sends.emplace_back();
    for (std::size_t to = 0; to < processes_; ++to)
      if (receiver ? process_at(to) == receiver : process_at(to) != before.process)
        copies.push_back(intern({before.process, process_at(to), message}));
  }
  if (!out.completions.empty())
    result.result = out.completions.front().result;
  result.is_idle = result.next == local && out.sends.empty() && !result.result;
  before.steps_by_input.emplace_back(input, &result);
  return result;
}

const step_cache::step& step_cache::deliver(local_id local, message_id message) {
  return step_for(local, message, [&](any_protocol& state, outbox& out) {
    state.receive((*this)[message].message, out);
  });
}

const step_cache::step& step_cache::read(local_id local) {
  return step_for(local, invocation, [](any_protocol& state, outbox& out) { state.read({}, out); });
}

const step_cache::step& step_cache::write(local_id local, std::uint32_t number) {
  return step_for(local, invocation + number, [&](any_protocol& state, outbox& out) {
    state.write({}, value_of(number), out);
  });
}

std::size_t step_cache::bytes() const {
  return locals_.size() * (1024 + 32 * processes_) + steps_.size() * (160 + 8 * processes_)
         + messages_.size() * 192;
}

} // namespace onetrip::explore
